"""Export a folder of Open-Unmix checkpoints as one graph.

Each TARGET.pth or TARGET-HASH.pth becomes a stem. The rate and the STFT come from the folder's
separator.json, or without one are those of umx, umxhq and umxl.
"""

import argparse
import json
import pickle
import re
from pathlib import Path

import onnx
import torch

from stemline_models import descriptors
from stemline_models.export import _open_unmix_graph
from stemline_models.export._open_unmix_graph import Target

PUBLISHED_STFT = {"sample_rate": 44_100, "nfft": 4096, "nhop": 1024}
UMXL_FILES = {"bass-2ca1ce51", "drums-69e0ebd4", "other-c8c5b3e6", "vocals-bccbd9aa"}
RESIDUAL = "residual"
REST_TARGETS = ("other", "accompaniment", "noise")

# Chunks start 600 frames apart, so their Wiener blocks are those of the authors' whole track.
CHUNK_FRAMES = 665
OVERLAP_FRAMES = 64


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="holds the .pth files")
    parser.add_argument(
        "--wiener", type=int, choices=range(11), default=1, metavar="N", help="default: 1"
    )
    parser.add_argument(
        "--soft-mask", action="store_true", help="start from each target's share of the mixture"
    )
    parser.add_argument(
        "--residual",
        action="store_true",
        help=f"add a stem for what the targets leave; implied without one of {REST_TARGETS}",
    )


def _read_target(file: Path) -> Target:
    name = re.sub(r"[-_][0-9a-f]{8}$", "", file.stem)
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}", name) or name == RESIDUAL:
        raise ValueError(f"{name!r} cannot name a stem. Rename {file}.")
    try:
        state = torch.load(file, map_location="cpu", weights_only=True)
    except (pickle.UnpicklingError, RuntimeError, EOFError, LookupError) as error:
        raise ValueError(f"{file} is damaged, or holds more than tensors.") from error
    if not isinstance(state, dict) or not {"output_mean", "fc3.weight"} <= state.keys():
        raise ValueError(f"{file} is not the state dict of an Open-Unmix net.")
    return Target(name, {k: v.double().numpy() for k, v in state.items() if torch.is_tensor(v)})


def _read_targets(files: list[Path]) -> list[Target]:
    targets = [_read_target(file) for file in files]
    if len({target.name for target in targets}) < len(targets):
        raise ValueError("Two files are for the same target. Give each model a folder of its own.")
    if len({(target.channels, target.bins) for target in targets}) > 1:
        raise ValueError("The nets differ in channels or bins. Give each model its own folder.")
    return targets


def _read_stft(folder: Path, bins: int) -> dict[str, int]:
    file = folder / "separator.json"
    advice = f'Write {file} as {{"sample_rate": HZ, "nfft": {2 * (bins - 1)}, "nhop": SAMPLES}}.'
    try:
        given = json.loads(file.read_text()) if file.exists() else PUBLISHED_STFT
        stft = {key: int(given[key]) for key in PUBLISHED_STFT}
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"{file.name} does not give the STFT. {advice}") from error
    if stft["nfft"] // 2 + 1 != bins:
        raise ValueError(f"The nets have {bins} bins, unlike an FFT of {stft['nfft']}. {advice}")
    return stft


def run(arguments: argparse.Namespace) -> Path:
    files = sorted(arguments.folder.glob("*.pth"))
    if not files:
        raise ValueError(f"{arguments.folder} is no folder with .pth files.")
    targets = _read_targets(files)
    if arguments.soft_mask and len(targets) == 1:
        raise ValueError("--soft-mask would give a lone target the whole mixture. Leave it out.")
    stft = _read_stft(arguments.folder, targets[0].bins)
    names = [target.name for target in targets]
    rests = [name for name in REST_TARGETS if name in names]
    residual = arguments.residual or not rests or len(targets) == 1

    graph = arguments.output / f"{arguments.name}.onnx"
    try:
        _open_unmix_graph.write(targets, graph)
    except (KeyError, onnx.shape_inference.InferenceError) as error:
        raise ValueError(f"A checkpoint lacks or misshapes a tensor: {error}") from error
    keys = {
        "description": "Open-Unmix, exported from its checkpoints.",
        "family": "magnitude",
        "sample_rate": stft["sample_rate"],
        "channels": targets[0].channels,
        "stems": [*names, RESIDUAL] if residual else names,
        "rest": RESIDUAL if residual else rests[0],
        "host": {
            "fft_size": stft["nfft"],
            "fft_hop": stft["nhop"],
            "centred": True,
            "layout": "bins_frames",
            "bins": targets[0].bins,
            "chunk_frames": CHUNK_FRAMES,
            "frame_multiple": 1,
            "overlap_frames": OVERLAP_FRAMES,
            "soft_mask": arguments.soft_mask,
            "residual": residual,
            "wiener_iterations": arguments.wiener,
        },
    }
    if any(file.stem in UMXL_FILES for file in files):
        keys["licence"] = "Non-commercial use only (umxl)"
    return descriptors.write(descriptors.describe(arguments.name, graph, keys), arguments.output)
