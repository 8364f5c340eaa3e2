import unittest

import numpy as np
import onnx

from stemline_models.graph import Graph
from tests.support import run_graph, temporary_folder

X = np.array([[1, -2, 3]], np.float32)


class GraphTest(unittest.TestCase):
    def setUp(self) -> None:
        self.file = temporary_folder(self) / "graph.onnx"
        self.graph = Graph("test")

    def test_stems_are_stacked_after_the_batch_axis(self) -> None:
        stems = [self.graph.node("Relu", "x"), self.graph.node("Neg", "x")]
        self.graph.write(self.file, self.graph.stack(stems), [1, 3], [1, 2, 3])
        np.testing.assert_array_equal(run_graph(self.file, X), [[[1, 0, 3], [-1, 2, -3]]])

    def test_only_identical_nodes_are_merged(self) -> None:
        first = self.graph.node("Softmax", "x", axis=0)
        self.assertEqual(self.graph.node("Softmax", "x", axis=0), first)
        self.assertNotEqual(self.graph.node("Softmax", "x", axis=1), first)

    def test_an_external_tensor_is_read_at_its_offset(self) -> None:
        self.file.with_name("weights").write_bytes(np.arange(5, dtype="<f4").tobytes())
        weights = self.graph.external("w", [3], "weights", offset_bytes=8)
        self.graph.write(self.file, self.graph.node("Mul", "x", weights), [1, 3], [1, 3])
        np.testing.assert_array_equal(run_graph(self.file, X), [[2, -6, 12]])

    def test_a_graph_with_a_wrong_output_shape_is_not_written(self) -> None:
        with self.assertRaises(onnx.shape_inference.InferenceError):
            self.graph.write(self.file, self.graph.node("Relu", "x"), [1, 3], [1, 4])
        self.assertFalse(self.file.exists())
