"""Export one HTDemucs model from a .th file, as written by Demucs's tools/export.py."""

import argparse
from pathlib import Path

from demucs.htdemucs import HTDemucs

from stemline_models.export import _demucs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("checkpoint", metavar="FILE.th", type=Path, help="the Demucs checkpoint")
    parser.add_argument(
        "--stft",
        choices=["outside", "inside"],
        default="outside",
        help="compute the STFT outside or inside the graph (default: outside, which is faster)",
    )


def run(arguments: argparse.Namespace) -> Path:
    model = _demucs.load(arguments.checkpoint)
    if not isinstance(model, HTDemucs):
        raise ValueError(
            f"{arguments.checkpoint} contains a {type(model).__name__}. Export it with demucs-bag."
        )
    return _demucs.write(model, arguments.name, arguments.output, arguments.stft == "inside")
