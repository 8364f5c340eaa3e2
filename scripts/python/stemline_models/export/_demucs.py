"""Reads a single Demucs model of any version, and writes its graph and descriptor."""

from fractions import Fraction
from pathlib import Path
from typing import Any

import torch
from demucs.demucs import Demucs
from demucs.hdemucs import HDemucs
from demucs.htdemucs import HTDemucs
from demucs.states import load_model
from diffq import DiffQuantizer, UniformQuantizer
from torch import Tensor, nn

from stemline_models import descriptors
from stemline_models.export import _checkpoints
from stemline_models.export._demucs_hybrid import Branches, WithStft
from stemline_models.export._demucs_lengths import dynamic_length
from stemline_models.export._long_sums import short_sums
from stemline_models.export._waveform import trace

MODEL_CLASSES = (Demucs, HDemucs, HTDemucs)


def load(file: Path) -> nn.Module:
    """Reads a `.th` file from Demucs's tools/export.py. The weights may be quantized."""
    allowed = [*MODEL_CLASSES, Fraction, DiffQuantizer, UniformQuantizer]
    package = _checkpoints.read(file, ["klass", "args", "kwargs", "state"], allowed)
    if package["klass"] not in MODEL_CLASSES:
        raise ValueError(f"{file} does not contain a Demucs, HDemucs or HTDemucs model.")
    try:
        return load_model(package).eval()
    except (RuntimeError, TypeError) as error:
        raise ValueError(f"the weights in {file} do not match its settings: {error}") from error


def stems_of(model: nn.Module) -> dict[str, Any]:
    """Returns the descriptor's keys that name the stems."""
    stems = list(model.sources)
    if len(stems) == 1:
        return {"stems": [*stems, "rest"], "net_stems": stems, "rest": "rest"}
    return {"stems": stems, "rest": "other" if "other" in stems else stems[-1]}


def write(model: nn.Module, name: str, folder: Path, stft_inside: bool = False) -> Path:
    """Writes `<name>.onnx` and its descriptor, and returns the descriptor's path."""
    graph = folder / f"{name}.onnx"
    length = int(model.samplerate * model.segment)
    with short_sums():
        if isinstance(model, HTDemucs):
            host = _trace_transformer(model, graph, length, stft_inside)
        else:
            with dynamic_length():
                host = (_trace_hybrid if isinstance(model, HDemucs) else _trace_time)(model, graph)
    keys = {
        "family": "waveform",
        "sample_rate": model.samplerate,
        "channels": model.audio_channels,
        **stems_of(model),
        "standardise": True,
        "host": {"chunk_samples": length, "overlap": 0.25, "window": "triangular", **host},
    }
    return descriptors.write(descriptors.describe(name, graph, keys), folder)


def _hybrid_inputs(model: nn.Module, batch: int, length: int) -> list[Tensor]:
    frames = -(-length // model.hop_length)
    return [
        torch.randn(batch, model.audio_channels, length),
        torch.randn(batch, 2 * model.audio_channels, model.nfft // 2, frames),
    ]


def _trace_transformer(model: nn.Module, graph: Path, length: int, inside: bool) -> dict[str, Any]:
    # PyTorch's fused attention cannot be exported to ONNX.
    torch.backends.mha.set_fastpath_enabled(False)
    inputs = _hybrid_inputs(model, 1, length)
    if inside:
        trace(WithStft(model, length), graph, inputs[:1])
        return {}
    trace(Branches(model), graph, inputs)
    return {"fft_size": model.nfft}


def _trace_hybrid(model: nn.Module, graph: Path) -> dict[str, Any]:
    trace(
        Branches(model),
        graph,
        _hybrid_inputs(model, 1, 4 * model.nfft),
        _hybrid_inputs(model, 2, 5 * model.nfft + 1),
    )
    return {
        "lengths": {"least": model.nfft, "step": 1},
        "fft_size": model.nfft,
        "old_padding": model.hybrid_old,
    }


def _trace_time(model: nn.Module, graph: Path) -> dict[str, Any]:
    min_length = _valid_length(model, 1)
    step = _valid_length(model, min_length + 1) - min_length
    if _valid_length(model, min_length + step + 1) != min_length + 2 * step:
        raise ValueError("a Demucs model that resamples can be exported only if its stride is even")
    trace(
        model,
        graph,
        [torch.randn(1, model.audio_channels, min_length + 4 * step)],
        [torch.randn(2, model.audio_channels, min_length + 7 * step)],
    )
    return {"lengths": {"least": min_length, "step": step}}


_valid_length = Demucs.valid_length  # The original method, which `dynamic_length` replaces.
