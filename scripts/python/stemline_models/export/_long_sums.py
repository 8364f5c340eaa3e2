"""Takes means one axis at a time while a net is traced.

ONNX Runtime adds float32 values up in a row, which over millions of them loses the third digit.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from unittest import mock

import torch
from torch import Tensor


@contextmanager
def short_sums() -> Iterator[None]:
    with (
        mock.patch.object(Tensor, "std", _deviation),
        mock.patch("torch.nn.functional.group_norm", _group_norm),
    ):
        yield


def standardised(x: Tensor, axes: Sequence[int], eps: float = 1e-8) -> Tensor:
    """Returns `x` with mean 0 and variance 1 over `axes`."""
    centred = x - _mean(x, axes)
    return centred / (_mean(centred * centred, axes) + eps).sqrt()


def _mean(x: Tensor, axes: Sequence[int]) -> Tensor:
    for axis in sorted(axes, reverse=True):
        x = x.mean(axis, keepdim=True)
    return x


def _deviation(x: Tensor, dim: int | Sequence[int], keepdim: bool) -> Tensor:
    """The sample standard deviation, in the one form that Demucs asks for."""
    assert keepdim
    axes = [axis % x.dim() for axis in ([dim] if isinstance(dim, int) else dim)]
    count = torch.as_tensor(math.prod(x.shape[axis] for axis in axes)).float()
    centred = x - _mean(x, axes)
    return (_mean(centred * centred, axes) * (count / (count - 1))).sqrt()


def _group_norm(x: Tensor, groups: int, weight: Tensor, bias: Tensor, eps: float) -> Tensor:
    rows = x.reshape(x.shape[0], groups, weight.numel() // groups, -1)
    centred = rows - _mean(rows, (2, 3))
    gain = weight.reshape(groups, -1, 1) / (_mean(centred * centred, (2, 3)) + eps).sqrt()
    return (centred * gain + bias.reshape(groups, -1, 1)).reshape(x.shape)
