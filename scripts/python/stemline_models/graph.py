"""A small, deterministic builder of ONNX graphs."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper

OPSET = 17
IR_VERSION = 8

Shape = Sequence[int | str]


class Graph:
    """Collects nodes that lead from one float input, `x`, to one float output, `y`."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._nodes: list[onnx.NodeProto] = []
        self._initializers: list[TensorProto] = []
        self._known: dict[str, str] = {}

    def node(self, op: str, *inputs: str, **attributes: float | str | Sequence[int]) -> str:
        """Adds a node, or reuses an identical one, and returns the name of its output."""
        key = repr((op, inputs, attributes))
        if key in self._known:
            return self._known[key]
        output = self._known[key] = f"{op.lower()}_{len(self._nodes)}"
        options: dict[str, Any] = dict(attributes)
        self._nodes.append(helper.make_node(op, inputs, [output], **options))
        return output

    def constant(self, name: str, value: NDArray[np.generic]) -> str:
        """Adds a tensor that is stored inside the graph file."""
        self._initializers.append(numpy_helper.from_array(value, name))
        return name

    def shared(self, value: NDArray[np.generic]) -> str:
        """Like `constant`, but equal values are stored once."""
        key = repr((value.dtype, value.tolist()))
        if key not in self._known:
            self._known[key] = self.constant(f"c{len(self._initializers)}", value)
        return self._known[key]

    def external(self, name: str, shape: Sequence[int], file: str, offset_bytes: int) -> str:
        """Adds a float tensor that is stored in `file`, beside the graph."""
        if any(tensor.name == name for tensor in self._initializers):
            return name
        tensor = TensorProto(
            name=name, dims=shape, data_type=TensorProto.FLOAT, data_location=TensorProto.EXTERNAL
        )
        location = {"location": file, "offset": offset_bytes, "length": 4 * int(np.prod(shape))}
        for key, value in location.items():
            tensor.external_data.add(key=key, value=str(value))
        self._initializers.append(tensor)
        return name

    def stack(self, stems: Sequence[str]) -> str:
        """Joins tensors of [batch, ...] into one of [batch, stem, ...]."""
        axis = self.constant("stem_axis", np.array([1], np.int64))
        return self.node("Concat", *(self.node("Unsqueeze", stem, axis) for stem in stems), axis=1)

    def write(self, path: Path, result: str, x_shape: Shape, y_shape: Shape) -> None:
        """Checks the shapes, and writes the graph with `result` as its output."""
        graph = helper.make_graph(
            [*self._nodes, helper.make_node("Identity", [result], ["y"])],
            self._name,
            [helper.make_tensor_value_info("x", TensorProto.FLOAT, x_shape)],
            [helper.make_tensor_value_info("y", TensorProto.FLOAT, y_shape)],
            self._initializers,
        )
        model = helper.make_model(
            graph,
            producer_name="stemline",
            ir_version=IR_VERSION,
            opset_imports=[helper.make_opsetid("", OPSET)],
        )
        onnx.shape_inference.infer_shapes(model, check_type=True, strict_mode=True)
        path.parent.mkdir(parents=True, exist_ok=True)
        size = path.write_bytes(model.SerializeToString(deterministic=True))
        print(f"Wrote {path} ({size:,} bytes)")
