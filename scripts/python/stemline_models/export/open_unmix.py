"""Export a folder of Open-Unmix checkpoints as one graph.

Each TARGET.pth or TARGET-HASH.pth becomes a stem. The sample rate and the STFT settings come from
separator.json in the folder. Without that file, the settings of umx, umxhq and umxl are used.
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
RESIDUAL_TARGETS = ("other", "accompaniment", "noise")

# Chunks start 600 frames apart, so the Wiener filter's blocks align with Open-Unmix's blocks.
CHUNK_FRAMES = 665
OVERLAP_FRAMES = 64


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="FOLDER", type=Path, help="the folder with the .pth files"
    )
    parser.add_argument(
        "--wiener",
        type=int,
        choices=range(11),
        default=1,
        metavar="N",
        help="the number of Wiener filter iterations, from 0 to 10 (default: 1)",
    )
    parser.add_argument(
        "--soft-mask",
        action="store_true",
        help="start the Wiener filter from ratio masks instead of the estimated magnitudes",
    )
    parser.add_argument(
        "--residual",
        action="store_true",
        help="add a stem for the mixture minus the targets. This is automatic if there is only one"
        f" target, or if no target has one of these names: {', '.join(RESIDUAL_TARGETS)}",
    )


def _read_target(file: Path) -> Target:
    name = re.sub(r"[-_][0-9a-f]{8}$", "", file.stem)
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}", name) or name == RESIDUAL:
        raise ValueError(f"{name!r} is not a valid stem name. Rename {file}.")
    try:
        state = torch.load(file, map_location="cpu", weights_only=True)
    except (pickle.UnpicklingError, RuntimeError, EOFError, LookupError) as error:
        raise ValueError(f"{file} is damaged, or contains objects other than tensors.") from error
    if not isinstance(state, dict) or not {"output_mean", "fc3.weight"} <= state.keys():
        raise ValueError(f"{file} is not the state dict of an Open-Unmix model.")
    return Target(name, {k: v.double().numpy() for k, v in state.items() if torch.is_tensor(v)})


def _read_targets(files: list[Path]) -> list[Target]:
    targets = [_read_target(file) for file in files]
    if len({target.name for target in targets}) < len(targets):
        raise ValueError("Two files are for the same target. Use one folder for each model.")
    if len({(target.channels, target.bins) for target in targets}) > 1:
        raise ValueError(
            "The checkpoints differ in channels or bins. Use one folder for each model."
        )
    return targets


def _read_stft(folder: Path, bins: int) -> dict[str, int]:
    file = folder / "separator.json"
    advice = f'Write {file} as {{"sample_rate": HZ, "nfft": {2 * (bins - 1)}, "nhop": SAMPLES}}.'
    try:
        given = json.loads(file.read_text()) if file.exists() else PUBLISHED_STFT
        stft = {key: int(given[key]) for key in PUBLISHED_STFT}
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"{file.name} has no valid STFT settings. {advice}") from error
    if stft["nfft"] // 2 + 1 != bins:
        raise ValueError(
            f"The checkpoints have {bins} bins, which does not match an FFT size of"
            f" {stft['nfft']}. {advice}"
        )
    return stft


def run(arguments: argparse.Namespace) -> Path:
    files = sorted(arguments.folder.glob("*.pth"))
    if not files:
        raise ValueError(f"{arguments.folder} is not a folder with .pth files.")
    targets = _read_targets(files)
    if arguments.soft_mask and len(targets) == 1:
        raise ValueError(
            "--soft-mask needs at least two targets. A single target would get the entire mixture."
        )
    stft = _read_stft(arguments.folder, targets[0].bins)
    names = [target.name for target in targets]
    residual_names = [name for name in RESIDUAL_TARGETS if name in names]
    residual = arguments.residual or not residual_names or len(targets) == 1

    graph = arguments.output / f"{arguments.name}.onnx"
    try:
        _open_unmix_graph.write(targets, graph)
    except (KeyError, onnx.shape_inference.InferenceError) as error:
        raise ValueError(f"A tensor is missing or has the wrong shape: {error}") from error
    keys = {
        "description": "Open-Unmix, exported from its checkpoints.",
        "family": "magnitude",
        "sample_rate": stft["sample_rate"],
        "channels": targets[0].channels,
        "stems": [*names, RESIDUAL] if residual else names,
        "rest": RESIDUAL if residual else residual_names[0],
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
