import json
import unittest

from stemline_models import descriptors
from tests.support import temporary_folder

SHA256_OF_ABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"  # FIPS 180-2.


class DescriptorsTest(unittest.TestCase):
    def test_a_descriptor_names_its_graph_by_relative_path_and_hash(self) -> None:
        folder = temporary_folder(self)
        graph = folder / "weights.onnx"
        graph.write_bytes(b"abc")
        file = descriptors.write(descriptors.describe("mine", graph, {}), folder)
        self.assertEqual(file, folder / "mine.json")
        self.assertEqual(
            json.loads(file.read_text())["graph"], {"file": "weights.onnx", "sha256": SHA256_OF_ABC}
        )

    def test_an_ensemble_has_no_graph(self) -> None:
        self.assertNotIn("graph", descriptors.describe("mine", None, {"family": "ensemble"}))

    def test_an_exporter_can_replace_a_default(self) -> None:
        self.assertEqual(descriptors.describe("mine", None, {"licence": "MIT"})["licence"], "MIT")
