"""Computes means one axis at a time while a model is traced.

ONNX Runtime adds float32 values sequentially. Over millions of values, the rounding error reaches
the third significant digit.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from unittest import mock

import torch
from torch import Tensor


@contextmanager
def short_sums() -> Iterator[None]:
    """Patches PyTorch's standard deviation and group norm to sum one axis at a time."""
    with (
        mock.patch.object(Tensor, "std", _std),
        mock.patch("torch.nn.functional.group_norm", _group_norm),
    ):
        yield


def standardize(x: Tensor, axes: Sequence[int], eps: float = 1e-8) -> Tensor:
    """Returns `x` with mean 0 and variance 1 over `axes`."""
    centered = x - _mean(x, axes)
    return centered / (_mean(centered * centered, axes) + eps).sqrt()


def _mean(x: Tensor, axes: Sequence[int]) -> Tensor:
    for axis in sorted(axes, reverse=True):
        x = x.mean(axis, keepdim=True)
    return x


def _std(x: Tensor, dim: int | Sequence[int], keepdim: bool) -> Tensor:
    """Returns the sample standard deviation. It supports only the arguments that Demucs uses."""
    assert keepdim
    axes = [axis % x.dim() for axis in ([dim] if isinstance(dim, int) else dim)]
    count = torch.as_tensor(math.prod(x.shape[axis] for axis in axes)).float()
    centered = x - _mean(x, axes)
    return (_mean(centered * centered, axes) * (count / (count - 1))).sqrt()


def _group_norm(x: Tensor, groups: int, weight: Tensor, bias: Tensor, eps: float) -> Tensor:
    rows = x.reshape(x.shape[0], groups, weight.numel() // groups, -1)
    centered = rows - _mean(rows, (2, 3))
    gain = weight.reshape(groups, -1, 1) / (_mean(centered * centered, (2, 3)) + eps).sqrt()
    return (centered * gain + bias.reshape(groups, -1, 1)).reshape(x.shape)
