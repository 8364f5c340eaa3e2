"""Computes the offset of each tensor in Deezer's Spleeter checkpoints.

A checkpoint's data file packs its float tensors without gaps, in the byte order of their names. So
every offset follows from names and shapes, and building a graph needs no weights.
"""

import math
from dataclasses import dataclass

DATA_FILE = "model.data-00000-of-00001"
GLOBAL_STEP_BYTES = 8  # An int64 that follows the last tensor.

CHANNELS = 2
DOWN_WIDTHS = (16, 32, 64, 128, 256, 512)
UP_WIDTHS = (256, 128, 64, 32, 16, 1)
DEPTH = len(DOWN_WIDTHS)
NORM_TENSORS = ("gamma", "beta", "moving_mean", "moving_variance")  # In ONNX's order.

Shapes = dict[str, tuple[int, ...]]


@dataclass(frozen=True)
class Checkpoint:
    stems: int
    data_bytes: int  # Of the published file.
    elu: bool  # In place of LeakyReLU on the way down, and of ReLU on the way up.


CHECKPOINTS = (Checkpoint(2, 78_614_080, elu=False), Checkpoint(4, 157_228_152, elu=True))


def _layer(kind: str, index: int) -> str:
    return f"{kind}_{index}" if index else kind


def conv_layer(stem: int, step: int) -> str:
    return _layer("conv2d", (DEPTH + 1) * stem + step)


def transposed_layer(stem: int, step: int) -> str:
    return _layer("conv2d_transpose", DEPTH * stem + step)


def norm_layer(stem: int, step: int) -> str:
    return _layer("batch_normalization", 2 * DEPTH * stem + step)


def checkpoint_shapes(stems: int) -> Shapes:
    """Returns every float tensor of the checkpoint, in TensorFlow's layout."""
    shapes: Shapes = {}
    for stem in range(stems):
        width_in = CHANNELS
        for step, width in enumerate(DOWN_WIDTHS):
            shapes[f"{conv_layer(stem, step)}/kernel"] = (5, 5, width_in, width)
            shapes[f"{conv_layer(stem, step)}/bias"] = (width,)
            width_in = width
        for step, width in enumerate(UP_WIDTHS):
            shapes[f"{transposed_layer(stem, step)}/kernel"] = (5, 5, width, width_in)
            shapes[f"{transposed_layer(stem, step)}/bias"] = (width,)
            width_in = 2 * width  # The skip connection is as wide again.
        for step, width in enumerate(DOWN_WIDTHS + UP_WIDTHS):
            shapes |= {f"{norm_layer(stem, step)}/{name}": (width,) for name in NORM_TENSORS}
        shapes[f"{conv_layer(stem, DEPTH)}/kernel"] = (4, 4, UP_WIDTHS[-1], CHANNELS)
        shapes[f"{conv_layer(stem, DEPTH)}/bias"] = (CHANNELS,)
    return shapes


def checkpoint_offsets(shapes: Shapes, data_bytes: int) -> dict[str, int]:
    """Returns the byte at which each tensor starts in the data file."""
    offsets = {}
    end = 0
    for name in sorted(shapes):
        offsets[name] = end
        end += 4 * math.prod(shapes[name])
    if end + GLOBAL_STEP_BYTES != data_bytes:
        raise ValueError(f"The tensors take {end:,} bytes, which does not fit {DATA_FILE}")
    return offsets
