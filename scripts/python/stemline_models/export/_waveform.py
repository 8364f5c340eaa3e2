"""Traces a waveform model, and writes it as an ONNX graph."""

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
MIN_MATCH_DB = 60


def trace(
    model: nn.Module, file: Path, example: Sequence[Tensor], other: Sequence[Tensor] | None = None
) -> None:
    """Writes the graph of `model`, with a dynamic batch size.

    If `other` is given, the length is dynamic too. `other` holds inputs of a different length than
    `example`, on which the graph is compared with the model.
    """
    inputs, outputs = INPUTS[: len(example)], OUTPUTS[: len(example)]
    with torch.no_grad(), warnings.catch_warnings():
        # The tracer warns about every shape comparison. The run on `other` finds real problems.
        warnings.simplefilter("ignore")
        torch.onnx.export(
            model.eval(),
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
    traced = onnx.load(file)
    for output, source in zip(traced.graph.output, traced.graph.input, strict=True):
        _declare_output_shape(output, source)
    _shorten_names(traced.graph, {name: name for name in ("", *inputs, *outputs)})
    onnx.save(traced, file)
    if other:
        _require_match(model, file, other)


def _declare_output_shape(output: onnx.ValueInfoProto, source: onnx.ValueInfoProto) -> None:
    """Gives an output its input's batch size and length, which the tracer cannot always infer."""
    for axis in (0, -1):
        output.type.tensor_type.shape.dim[axis].CopyFrom(source.type.tensor_type.shape.dim[axis])


def _shorten_names(graph: onnx.GraphProto, names: dict[str, str]) -> None:
    """Shortens the tracer's long tensor names, which make up most of a small graph's size."""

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


def _require_match(model: nn.Module, file: Path, inputs: Sequence[Tensor]) -> None:
    with torch.no_grad():
        result = model(*inputs)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = torch.get_num_threads()
    session = onnxruntime.InferenceSession(file, options, providers=["CPUExecutionProvider"])
    outputs = session.run(None, {INPUTS[i]: tensor.numpy() for i, tensor in enumerate(inputs)})
    for expected, actual in zip(
        result if isinstance(result, tuple) else [result], outputs, strict=True
    ):
        if expected.shape != actual.shape or not sdr_db(expected.numpy(), actual) >= MIN_MATCH_DB:
            file.unlink()
            raise ValueError(
                "the graph was deleted, because it differs from the model at another input length"
            )
