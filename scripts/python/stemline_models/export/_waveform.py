"""Writes a waveform net as an ONNX graph, by tracing it."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import onnx
import onnxruntime
import torch
from torch import Tensor, nn

from stemline_models.graph import OPSET
from stemline_models.metrics import sdr_db

INPUTS = ("mix", "mix_spectrum")
OUTPUTS = ("stems", "stem_spectra")
MATCH_DB = 60


def trace(
    net: nn.Module, file: Path, example: Sequence[Tensor], other: Sequence[Tensor] | None = None
) -> None:
    """Writes `net` with a free batch. With `other`, inputs of a second length, that is free too."""
    inputs, outputs = INPUTS[: len(example)], OUTPUTS[: len(example)]
    with torch.no_grad(), warnings.catch_warnings():
        # The tracer warns of every comparison of shapes. The run on `other` is the real test.
        warnings.simplefilter("ignore")
        torch.onnx.export(
            net.eval(),
            tuple(example),
            file,
            input_names=inputs,
            output_names=outputs,
            dynamic_axes={
                name: {0: "batch"} | ({tensor.dim() - 1: f"{name}_length"} if other else {})
                for name, tensor in zip(inputs, example, strict=True)
            },
            opset_version=OPSET,
            dynamo=False,
        )
    model = onnx.load(file)
    for output, source in zip(model.graph.output, model.graph.input, strict=True):
        _declare(output, source)
    _shorten_names(model.graph, {name: name for name in ("", *inputs, *outputs)})
    onnx.save(model, file)
    if other:
        _require_match(net, file, other)


def _declare(output: onnx.ValueInfoProto, source: onnx.ValueInfoProto) -> None:
    """An output has its input's batch and length, which the tracer cannot always tell."""
    for axis in (0, -1):
        output.type.tensor_type.shape.dim[axis].CopyFrom(source.type.tensor_type.shape.dim[axis])


def _shorten_names(graph: onnx.GraphProto, names: dict[str, str]) -> None:
    """The tracer's names are paths of modules, and make up most of a small graph."""

    def short(name: str) -> str:
        return names.setdefault(name, f"{len(names):x}")

    del graph.value_info[:]
    for value in (*graph.input, *graph.output):
        value.name = short(value.name)
    for tensor in graph.initializer:
        tensor.name = short(tensor.name)
    for node in graph.node:
        node.ClearField("name")
        node.input[:] = [short(name) for name in node.input]
        node.output[:] = [short(name) for name in node.output]
        for attribute in node.attribute:
            if attribute.HasField("g"):
                _shorten_names(attribute.g, names)


def _require_match(net: nn.Module, file: Path, inputs: Sequence[Tensor]) -> None:
    with torch.no_grad():
        made = net(*inputs)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = torch.get_num_threads()
    session = onnxruntime.InferenceSession(file, options, providers=["CPUExecutionProvider"])
    answers = session.run(None, {INPUTS[i]: tensor.numpy() for i, tensor in enumerate(inputs)})
    for expected, answer in zip(made if isinstance(made, tuple) else [made], answers, strict=True):
        if expected.shape != answer.shape or not sdr_db(expected.numpy(), answer) >= MATCH_DB:
            file.unlink()
            raise ValueError("the graph differs from the net at another length, so it was not kept")
