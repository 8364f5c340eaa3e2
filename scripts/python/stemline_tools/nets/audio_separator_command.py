"""Runs audio-separator on an MDX-Net stand-in, with local files in place of its online lists."""

import json
import sys
import tempfile
import types
from pathlib import Path

from audio_separator.separator import Separator

LISTS = ("demucs", "vr", "mdx", "mdx23c", "roformer")


def main() -> None:
    descriptor_file, overlap, output, *songs = sys.argv[1:]
    descriptor = json.loads(Path(descriptor_file).read_text())
    host, graph = descriptor["host"], descriptor["graph"]["file"]
    frames = host["chunk_samples"] // host["fft_hop"] + 1
    # It imports onnx2torch, and so torchvision, but needs them only for other sizes of chunk.
    sys.modules["onnx2torch"] = types.ModuleType("onnx2torch")
    with tempfile.TemporaryDirectory() as name:
        models = Path(name)
        (models / graph).symlink_to(Path(descriptor_file).with_name(graph).resolve())
        separator = Separator(model_file_dir=name, output_dir=output)
        separator.arch_specific_params["MDX"]["overlap"] = float(overlap)
        downloads: dict[str, dict[str, str]] = {
            f"{kind}_download{tier}_list": {} for kind in LISTS for tier in ("", "_vip")
        }
        downloads["mdx_download_list"] = {descriptor["name"]: graph}
        settings = {
            "compensate": host["compensate"],
            "mdx_dim_f_set": host["bins"],
            "mdx_dim_t_set": frames.bit_length() - 1,
            "mdx_n_fft_scale_set": host["fft_size"],
            "primary_stem": descriptor["net_stems"][0].title(),
        }
        files = {
            "download_checks.json": downloads,
            "vr_model_data.json": {},
            "mdx_model_data.json": {separator.get_model_hash(models / graph): settings},
        }
        for file, content in files.items():
            (models / file).write_text(json.dumps(content))
        separator.load_model(graph)
        separator.separate(songs)


main()
