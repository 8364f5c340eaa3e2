"""Saves seeded Demucs models in Demucs's file format, and separates with the demucs package."""

from collections.abc import Callable, Mapping
from pathlib import Path

import torch
from demucs.api import Separator
from demucs.states import get_state, save_with_checksum
from demucs.transformer import LayerScale
from diffq import DiffQuantizer
from torch import nn

from stemline_tools.audio import Samples

STEMS = ["drums", "bass", "other", "vocals"]


def save(model: nn.Module, folder: Path, signature: str, quantised: bool = False) -> Path:
    """Writes a model as the published ones are: in half precision, or quantised."""
    for module in model.modules():
        # These start near zero, which would hide every residual branch from the comparison.
        if isinstance(module, LayerScale):
            nn.init.uniform_(module.scale, 0.3, 0.7)
    quantizer = DiffQuantizer(model, min_size=0.002, group_size=8) if quantised else None
    args, kwargs = model._init_args_kwargs
    state = get_state(model, quantizer, half=True)
    package = {"klass": type(model), "args": args, "kwargs": kwargs, "state": state}
    save_with_checksum(package, folder / f"{signature}.th")
    return next(folder.glob(f"{signature}-*.th"))


def reference(
    name: str, folder: Path, **settings: float
) -> Callable[[Samples], Mapping[str, Samples]]:
    """Demucs's own loading, standardising and `apply_model`, without its random shifts."""

    def separate(samples: Samples) -> Mapping[str, Samples]:
        separator = Separator(name, repo=folder, device="cpu", shifts=0, **settings)
        _, stems = separator.separate_tensor(torch.from_numpy(samples.T.copy()))
        return {stem: signal.numpy().T for stem, signal in stems.items()}

    return separate
