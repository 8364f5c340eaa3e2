"""Runs sherpa-onnx, on graphs that reproduce Spleeter's U-Nets layer by layer."""

import math
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import onnx

from stemline_models.graph import Graph
from stemline_tools import processes
from stemline_tools import spleeter_checkpoint as layout
from stemline_tools.processes import Cost
from stemline_tools.separators import STEMS, Spleeter, install
from stemline_tools.spleeter_checkpoint import CHECKPOINTS, DEPTH


class Sherpa:
    """One single-threaded process for each core, which is how it is fastest."""

    def __init__(self) -> None:
        self._venv = install("sherpa")
        for index, stem in enumerate(STEMS):
            if not (file := self._venv / f"{stem}.onnx").exists():
                _write(Spleeter().checkpoint / layout.DATA_FILE, index, file)

    def separate(self, songs: Sequence[Path], output: Path) -> Cost:
        program: list[str | Path] = [
            self._venv / "bin/python",
            "-P",
            Path(__file__).with_name("sherpa_command.py"),
        ]
        return processes.run([*program, self._venv, output, str(os.cpu_count()), *songs])

    def stem_file(self, output: Path, song: Path, stem: str) -> Path:
        return output / song.stem / f"{stem}.wav"


def _write(data: Path, stem: int, file: Path) -> None:
    shapes = layout.checkpoint_shapes(len(STEMS))
    offsets = layout.checkpoint_offsets(shapes, CHECKPOINTS[0].data_bytes)
    graph = Graph(file.stem)
    node = graph.node

    def tensor(name: str) -> str:
        values = np.fromfile(data, "<f4", math.prod(shapes[name]), offset=offsets[name])
        values = values.reshape(shapes[name])
        return graph.constant(name, values.transpose(3, 2, 0, 1) if values.ndim > 1 else values)

    def convolve(op: str, x: str, layer: str, **geometry: Sequence[int]) -> str:
        return node(op, x, tensor(f"{layer}/kernel"), tensor(f"{layer}/bias"), **geometry)

    def normalise(x: str, step: int) -> str:
        names = (f"{layout.norm_layer(stem, step)}/{name}" for name in layout.NORM_TENSORS)
        return node("BatchNormalization", x, *map(tensor, names), epsilon=1e-3)

    halving = {"strides": [2, 2], "pads": [1, 1, 2, 2]}
    x = mixture = node("Transpose", "x", perm=[1, 0, 2, 3])
    skips: list[str] = []
    for step in range(DEPTH):
        if skips:
            x = node("LeakyRelu", normalise(skips[-1], step - 1), alpha=0.2)
        skips.append(convolve("Conv", x, layout.conv_layer(stem, step), **halving))
    x = skips.pop()
    for step in range(DEPTH):
        x = convolve("ConvTranspose", x, layout.transposed_layer(stem, step), **halving)
        x = normalise(node("Relu", x), DEPTH + step)
        if skips:
            x = node("Concat", skips.pop(), x, axis=1)
    x = convolve("Conv", x, layout.conv_layer(stem, DEPTH), dilations=[2, 2], pads=[3] * 4)
    y = node("Transpose", node("Mul", node("Sigmoid", x), mixture), perm=[1, 0, 2, 3])
    shape: list[int | str] = [2, "windows", 512, 1024]
    draft = file.with_suffix(".draft")
    graph.write(draft, y, shape, shape)
    model = onnx.load(draft, format="protobuf")
    onnx.helper.set_model_props(model, {"model_type": "spleeter", "stems": "2"})
    draft.write_bytes(model.SerializeToString())
    draft.rename(file)
