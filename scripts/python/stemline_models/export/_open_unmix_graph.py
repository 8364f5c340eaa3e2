"""Builds one ONNX graph from Open-Unmix's weights, for any batch size and number of frames.

Open-Unmix's forward pass reads its shapes as plain numbers, so tracing would make both constant.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from stemline_models.graph import Graph

NORM_EPSILON = 1e-5
ONNX_GATES = (0, 3, 1, 2)  # PyTorch stores input, forget, cell, output; ONNX has output second.

Tensor = NDArray[np.float64]


@dataclass(frozen=True)
class Target:
    """The name of one stem, and the checkpoint tensors of the model that estimates it."""

    name: str
    tensors: Mapping[str, Tensor]

    @property
    def bins(self) -> int:
        return len(self.tensors["output_mean"])

    @property
    def channels(self) -> int:
        return len(self.tensors["fc3.weight"]) // self.bins


class _TargetBuilder:
    """Adds one target's model to a graph. The inner tensors are [frame, batch, feature]."""

    def __init__(self, graph: Graph, target: Target) -> None:
        self._graph = graph
        self._target = target
        self._constants = 0

    def magnitudes(self, mixture: str) -> str:
        """Takes [frame, batch, channel, bin], and returns [batch, channel, bin, frame]."""
        node, target, tensors = self._graph.node, self._target, self._target.tensors
        input_bins = len(tensors["input_mean"])
        x = node("Slice", mixture, self._integers(0), self._integers(input_bins), self._integers(3))
        x = node("Add", x, self._floats(tensors["input_mean"]))
        x = node("Mul", x, self._floats(tensors["input_scale"]))
        skip = x = node("Tanh", self._dense(self._flatten(x), 1))
        for layer in range(sum(f"lstm.weight_ih_l{n}" in tensors for n in range(len(tensors)))):
            x = self._lstm(x, layer)
        x = node("Relu", self._dense(node("Concat", skip, x, axis=2), 2))
        x = node("Reshape", self._dense(x, 3), self._integers(0, 0, target.channels, target.bins))
        x = node("Mul", x, self._floats(tensors["output_scale"]))
        x = node("Add", x, self._floats(tensors["output_mean"]))
        return node("Transpose", node("Mul", node("Relu", x), mixture), perm=[1, 2, 3, 0])

    def _dense(self, x: str, layer: int) -> str:
        """A linear layer, with the batch norm that follows it folded in."""
        tensors, norm = self._target.tensors, f"bn{layer}"
        scale = tensors[f"{norm}.weight"] / np.sqrt(tensors[f"{norm}.running_var"] + NORM_EPSILON)
        bias = tensors[f"{norm}.bias"] - scale * tensors[f"{norm}.running_mean"]
        x = self._graph.node("MatMul", x, self._floats(tensors[f"fc{layer}.weight"].T * scale))
        return self._graph.node("Add", x, self._floats(bias))

    def _lstm(self, x: str, layer: int) -> str:
        tensors = self._target.tensors
        directions = ["", "_reverse"] if "lstm.weight_ih_l0_reverse" in tensors else [""]

        def gates(kind: str) -> Tensor:
            stacked = np.stack(
                [tensors[f"lstm.{kind}_l{layer}{direction}"] for direction in directions]
            )
            quarters = np.split(stacked, 4, axis=1)
            return np.concatenate([quarters[gate] for gate in ONNX_GATES], axis=1)

        x = self._graph.node(
            "LSTM",
            x,
            self._floats(gates("weight_ih")),
            self._floats(gates("weight_hh")),
            self._floats(np.concatenate([gates("bias_ih"), gates("bias_hh")], axis=1)),
            hidden_size=tensors[f"lstm.weight_hh_l{layer}"].shape[1],
            direction="bidirectional" if len(directions) == 2 else "forward",
        )
        return self._flatten(self._graph.node("Transpose", x, perm=[0, 2, 1, 3]))

    def _flatten(self, x: str) -> str:
        return self._graph.node("Reshape", x, self._integers(0, 0, -1))

    def _floats(self, value: Tensor) -> str:
        return self._constant(value.astype(np.float32))

    def _integers(self, *values: int) -> str:
        return self._constant(np.array(values, np.int64))

    def _constant(self, value: NDArray[np.generic]) -> str:
        self._constants += 1
        return self._graph.constant(f"{self._target.name}/{self._constants}", value)


def write(targets: Sequence[Target], file: Path) -> None:
    """Writes the graph.

    It maps `x` [batch, channel, bin, frame] to `y` [batch, target, channel, bin, frame].
    """
    graph = Graph("open-unmix")
    mixture = graph.node("Transpose", "x", perm=[3, 0, 1, 2])
    channels, bins = targets[0].channels, targets[0].bins
    graph.write(
        file,
        graph.stack([_TargetBuilder(graph, target).magnitudes(mixture) for target in targets]),
        x_shape=["batch", channels, bins, "frames"],
        y_shape=["batch", len(targets), channels, bins, "frames"],
    )
