"""Replaces the steps of Demucs and HDemucs that tracing would fix at one input length.

These models normalize over the whole input, and a track's last chunks are shorter than the others.
So the graph must accept any length.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from unittest import mock

import torch
from demucs.demucs import BLSTM, Demucs
from demucs.hdemucs import HEncLayer
from torch import Tensor, nn
from torch.nn import functional

_encode = HEncLayer.forward


@contextmanager
def dynamic_length() -> Iterator[None]:
    """Patches the models. While patched, they accept only lengths that need no padding."""
    with (
        mock.patch.object(BLSTM, "forward", _windowed_lstm),
        mock.patch.object(HEncLayer, "forward", _encode_whole_strides),
        mock.patch.object(Demucs, "valid_length", lambda _, length: length),
        mock.patch("demucs.demucs.center_trim", lambda tensor, _: tensor),
        # The borders of frequency bands do not depend on the length.
        mock.patch("demucs.hdemucs.round", lambda value: round(float(value)), create=True),
        mock.patch("torch.eye", _diagonal),
    ):
        yield


def _diagonal(size: int, **_: object) -> Tensor:
    """ONNX Runtime has no identity matrix of booleans."""
    steps = torch.arange(size)
    return steps[:, None] == steps


def _encode_whole_strides(layer: nn.Module, x: Tensor, inject: Tensor | None = None) -> Tensor:
    if not layer.freq:
        x = functional.pad(x, (0, (layer.stride - x.shape[-1] % layer.stride) % layer.stride))
    return _encode(layer, x, inject)


def _windowed_lstm(layer: nn.Module, x: Tensor) -> Tensor:
    """Runs a long input in half-overlapping windows, and keeps the middle of each window."""

    def run(rows: Tensor) -> Tensor:  # [step, row, channel]
        return layer.linear(layer.lstm(rows)[0])

    batch, channels, length = x.shape
    if layer.max_steps is None:
        result = run(x.permute(2, 0, 1))
    else:
        hop = layer.max_steps // 2
        steps = torch.arange(length)
        count = steps[-1] + 1
        is_long = (count > layer.max_steps).long()
        width = count + is_long * (layer.max_steps - count)
        windows = 1 + is_long * ((count - 1) // hop)
        cut = torch.arange(width)[:, None] + hop * torch.arange(windows)
        padded = functional.pad(x, (0, layer.max_steps)).permute(2, 0, 1)
        rows = padded.index_select(0, cut.flatten()).reshape(width, -1, channels)
        window = torch.minimum((steps - hop // 2).clamp(min=0) // hop, windows - 1)
        places = (steps - hop * window) * windows + window
        result = run(rows).reshape(-1, batch, channels).index_select(0, places)
    result = result.permute(1, 2, 0)
    return result + x if layer.skip else result
