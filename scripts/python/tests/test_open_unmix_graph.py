"""Compares the graph with Open-Unmix's forward pass, written with PyTorch's documented formulas."""

import unittest

import numpy as np

from stemline_models.export import _open_unmix_graph
from stemline_models.export._open_unmix_graph import Target, Tensor
from tests.support import run_graph, temporary_folder

CHANNELS, BINS, INPUT_BINS, HIDDEN, LAYERS = 2, 5, 3, 4, 2


def _random_target(name: str, directions: list[str], random: np.random.Generator) -> Target:
    shapes: dict[str, tuple[int, ...]] = {}
    for kind in ("mean", "scale"):
        shapes |= {f"input_{kind}": (INPUT_BINS,), f"output_{kind}": (BINS,)}
    dense = [(HIDDEN, CHANNELS * INPUT_BINS), (HIDDEN, 2 * HIDDEN), (CHANNELS * BINS, HIDDEN)]
    for layer, shape in enumerate(dense, 1):
        shapes[f"fc{layer}.weight"] = shape
        for kind in ("weight", "bias", "running_mean", "running_var"):
            shapes[f"bn{layer}.{kind}"] = shape[:1]
    units = HIDDEN // len(directions)
    for suffix in (f"l{layer}{direction}" for layer in range(LAYERS) for direction in directions):
        shapes[f"lstm.weight_ih_{suffix}"] = (4 * units, HIDDEN)
        shapes[f"lstm.weight_hh_{suffix}"] = (4 * units, units)
        shapes[f"lstm.bias_ih_{suffix}"] = shapes[f"lstm.bias_hh_{suffix}"] = (4 * units,)
    tensors = {
        key: random.uniform(0.5 if key.endswith("_var") else -1, 1, shape)
        for key, shape in shapes.items()
    }
    return Target(name, tensors)


def _sigmoid(x: Tensor) -> Tensor:
    return 1 / (1 + np.exp(-x))


def _lstm(target: Target, suffix: str, frames: Tensor) -> Tensor:
    w_ih, w_hh, b_ih, b_hh = (
        target.tensors[f"lstm.{kind}_{suffix}"]
        for kind in ("weight_ih", "weight_hh", "bias_ih", "bias_hh")
    )
    order = -1 if suffix.endswith("_reverse") else 1
    hidden: Tensor = np.zeros(w_hh.shape[1])
    cell, outputs = hidden, []
    for frame in frames[::order]:
        i, f, g, o = np.split(w_ih @ frame + b_ih + w_hh @ hidden + b_hh, 4)
        cell = _sigmoid(f) * cell + _sigmoid(i) * np.tanh(g)
        hidden = _sigmoid(o) * np.tanh(cell)
        outputs.append(hidden)
    return np.stack(outputs[::order])


def _forward(target: Target, directions: list[str], mixture: Tensor) -> Tensor:
    """Maps the mixture's magnitudes to the target's. Both are [channel, bin, frame]."""
    t = target.tensors

    def dense(x: Tensor, n: int) -> Tensor:
        centered = x @ t[f"fc{n}.weight"].T - t[f"bn{n}.running_mean"]
        normalized: Tensor = centered / np.sqrt(t[f"bn{n}.running_var"] + 1e-5)
        return normalized * t[f"bn{n}.weight"] + t[f"bn{n}.bias"]

    x = (mixture.transpose(2, 0, 1)[..., :INPUT_BINS] + t["input_mean"]) * t["input_scale"]
    skip = x = np.tanh(dense(x.reshape(len(x), -1), 1))
    for layer in range(LAYERS):
        x = np.hstack([_lstm(target, f"l{layer}{direction}", x) for direction in directions])
    x = dense(np.maximum(dense(np.hstack([skip, x]), 2), 0), 3).reshape(-1, CHANNELS, BINS)
    mask: Tensor = np.maximum(x * t["output_scale"] + t["output_mean"], 0)
    return mask.transpose(1, 2, 0) * mixture


class OpenUnmixGraphTest(unittest.TestCase):
    def test_the_graph_matches_the_formulas_for_any_batch_size_and_length(self) -> None:
        random = np.random.default_rng(0)
        file = temporary_folder(self) / "graph.onnx"
        for directions in ([""], ["", "_reverse"]):
            targets = [_random_target(name, directions, random) for name in ("vocals", "other")]
            _open_unmix_graph.write(targets, file)
            for batch, frames in ((1, 3), (2, 7)):
                with self.subTest(directions=directions, batch=batch):
                    x = random.random((batch, CHANNELS, BINS, frames))
                    expected = [[_forward(t, directions, row) for t in targets] for row in x]
                    actual = run_graph(file, x.astype(np.float32))
                    np.testing.assert_allclose(actual, expected, atol=1e-5)
