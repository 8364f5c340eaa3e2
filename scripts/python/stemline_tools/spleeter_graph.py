"""Write the ONNX graphs that run Spleeter's nets straight from Deezer's checkpoints.

A checkpoint's data file packs its float tensors without gaps, in the byte order of their names.
So every offset follows from names and shapes, and building the graph needs no weights.
"""

import argparse
import math
from dataclasses import dataclass
from pathlib import Path

from stemline_tools.graph import Graph
from stemline_tools.repository import ROOT

FOLDER = ROOT / "transforms/src/main/resources/io/stemline/model"
DATA_FILE = "model.data-00000-of-00001"
GLOBAL_STEP_BYTES = 8  # An int64 that follows the last tensor.

CHANNELS = 2
BINS = 1024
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


def _conv(stem: int, step: int) -> str:
    return _layer("conv2d", (DEPTH + 1) * stem + step)


def _transposed(stem: int, step: int) -> str:
    return _layer("conv2d_transpose", DEPTH * stem + step)


def _norm(stem: int, step: int) -> str:
    return _layer("batch_normalization", 2 * DEPTH * stem + step)


def checkpoint_shapes(stems: int) -> Shapes:
    """Returns every float tensor of the checkpoint, in TensorFlow's layout."""
    shapes: Shapes = {}
    for stem in range(stems):
        width_in = CHANNELS
        for step, width in enumerate(DOWN_WIDTHS):
            shapes[f"{_conv(stem, step)}/kernel"] = (5, 5, width_in, width)
            shapes[f"{_conv(stem, step)}/bias"] = (width,)
            width_in = width
        for step, width in enumerate(UP_WIDTHS):
            shapes[f"{_transposed(stem, step)}/kernel"] = (5, 5, width, width_in)
            shapes[f"{_transposed(stem, step)}/bias"] = (width,)
            width_in = 2 * width  # The skip connection is as wide again.
        for step, width in enumerate(DOWN_WIDTHS + UP_WIDTHS):
            shapes |= {f"{_norm(stem, step)}/{name}": (width,) for name in NORM_TENSORS}
        shapes[f"{_conv(stem, DEPTH)}/kernel"] = (4, 4, UP_WIDTHS[-1], CHANNELS)
        shapes[f"{_conv(stem, DEPTH)}/bias"] = (CHANNELS,)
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


class _Nets:
    """Adds Spleeter's U-Nets to a graph."""

    def __init__(self, graph: Graph, checkpoint: Checkpoint) -> None:
        self._elu = checkpoint.elu
        self._graph = graph
        self._shapes = checkpoint_shapes(checkpoint.stems)
        self._offsets = checkpoint_offsets(self._shapes, checkpoint.data_bytes)

    def magnitudes(self, stem: int) -> str:
        """Adds one stem's net and returns its estimate, which has the shape of `x`."""
        node = self._graph.node
        halving = {"strides": [2, 2], "pads": [1, 1, 2, 2]}
        # The skips and the bottleneck take the raw convolution, so the deepest norm is unused.
        skips = [node("Conv", "x", *self._filter(_conv(stem, 0)), **halving)]
        for step in range(1, DEPTH):
            x = self._normalise(skips[-1], _norm(stem, step - 1))
            x = node("Elu", x) if self._elu else node("LeakyRelu", x, alpha=0.2)
            skips.append(node("Conv", x, *self._filter(_conv(stem, step)), **halving))
        x = skips.pop()
        for step in range(DEPTH):
            x = node("ConvTranspose", x, *self._filter(_transposed(stem, step)), **halving)
            x = self._normalise(node("Elu" if self._elu else "Relu", x), _norm(stem, DEPTH + step))
            if skips:
                x = node("Concat", skips.pop(), x, axis=1)
        x = node("Conv", x, *self._filter(_conv(stem, DEPTH)), dilations=[2, 2], pads=[3] * 4)
        return node("Mul", node("Sigmoid", x), "x")

    def _tensor(self, name: str) -> str:
        return self._graph.external(name, self._shapes[name], DATA_FILE, self._offsets[name])

    def _filter(self, layer: str) -> tuple[str, str]:
        # ONNX Runtime folds the transposition away when it loads the graph.
        kernel = self._graph.node("Transpose", self._tensor(f"{layer}/kernel"), perm=[3, 2, 0, 1])
        return kernel, self._tensor(f"{layer}/bias")

    def _normalise(self, x: str, layer: str) -> str:
        tensors = (self._tensor(f"{layer}/{name}") for name in NORM_TENSORS)
        return self._graph.node("BatchNormalization", x, *tensors, epsilon=1e-3)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/tool spleeter-graph", description=__doc__)
    parser.add_argument("--output", type=Path, default=FOLDER, help="the folder to write into")
    folder = parser.parse_args().output

    for checkpoint in CHECKPOINTS:
        name = f"spleeter-{checkpoint.stems}stems"
        graph = Graph(name)
        nets = _Nets(graph, checkpoint)
        graph.write(
            folder / f"{name}.onnx",
            graph.stack([nets.magnitudes(stem) for stem in range(checkpoint.stems)]),
            x_shape=["batch", CHANNELS, "frames", BINS],  # Frames must be a multiple of 64.
            y_shape=["batch", checkpoint.stems, CHANNELS, "frames", BINS],
        )


if __name__ == "__main__":
    main()
