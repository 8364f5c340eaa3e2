"""Conv-TasNet, against Asteroid, which separates a whole recording at once."""

import tempfile
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import torch
from asteroid.models import ConvTasNet

from stemline_models.export import conv_tasnet
from stemline_tools.audio import Samples
from stemline_tools.nets.case import Builder, Case
from stemline_tools.nets.cases._waveform import export, reverse_stems, with_processing
from stemline_tools.nets.stored import store

RATE_HZ = 8000


def _case(scale: str, folder: Path, width: int = 32, blocks: int = 4) -> Case:
    sizes = dict.fromkeys(("n_filters", "bn_chan", "hid_chan", "skip_chan"), width)
    model = ConvTasNet(2, n_blocks=blocks, n_repeats=2, sample_rate=RATE_HZ, **sizes).eval()
    package = {
        "model_name": "ConvTasNet",
        "model_args": model.get_model_args(),
        "state_dict": model.get_state_dict(),
    }
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "pytorch_model.bin"
        torch.save(package, file)
        descriptor = export(conv_tasnet, scale, folder, file, "--speaker-scale", scale)

    def separate(samples: Samples) -> Mapping[str, Samples]:
        speakers = model.separate(samples.T[None].copy())[0].T
        if scale == "mixture":
            # Asteroid has no such step, so NumPy is the reference for it.
            speakers = speakers * np.linalg.lstsq(speakers, samples[:, 0])[0]
        return {f"speaker{i + 1}": speakers[:, i : i + 1] for i in range(2)}

    mutations = {
        "the stems reversed": reverse_stems,
        "padding to a whole chunk": with_processing(lengths=None),
    }
    return Case(descriptor, RATE_HZ, 1, 30_003, separate, mutations=mutations, long_frames=200_003)


CASES: dict[str, Builder] = {
    "conv-tasnet": partial(_case, "overlap"),
    "conv-tasnet-fitted": partial(_case, "mixture"),
}


def write_fixtures(folder: Path) -> None:
    for scale in ("overlap", "mixture"):
        store(replace(_case(scale, folder, width=8, blocks=1), frames=803))
