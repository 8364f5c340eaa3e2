import unittest
from fractions import Fraction

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from stemline_models.export import _checkpoints, _msst, _waveform
from stemline_models.export._long_sums import short_sums
from tests.support import run_graph, temporary_folder


class _DivideByLength(nn.Module):
    """Tracing stores the length as a constant, so the graph is wrong at any other length."""

    def forward(self, x: Tensor) -> Tensor:
        return x / int(x.shape[-1])


class ExportTest(unittest.TestCase):
    def setUp(self) -> None:
        torch.manual_seed(0)
        self.file = temporary_folder(self) / "model"

    def test_a_checkpoint_may_contain_only_the_allowed_classes(self) -> None:
        torch.save({"segment": Fraction(39, 5)}, self.file)
        content = _checkpoints.read(self.file, ["segment"], [Fraction])
        self.assertEqual(content["segment"], Fraction(39, 5))
        with self.assertRaisesRegex(ValueError, "damaged"):
            _checkpoints.read(self.file, ["segment"])

    def test_a_missing_key_is_named_in_the_error(self) -> None:
        torch.save({}, self.file)
        with self.assertRaisesRegex(ValueError, "model_args"):
            _checkpoints.read(self.file, ["model_args"])

    def test_weights_load_without_the_prefixes_that_training_wrappers_add(self) -> None:
        weight = torch.randn(1, 2)
        keys = {"in_features": 2, "out_features": 1, "bias": False}
        for prefix in ("", "model.", "module.", "model._orig_mod."):
            with self.subTest(prefix):
                torch.save({"state_dict": {f"{prefix}weight": weight}}, self.file)
                torch.testing.assert_close(_msst.load(nn.Linear, keys, self.file).weight, weight)

    def test_summing_bands_matches_index_add(self) -> None:
        bins, weights, masks = [0, 1, 1, 2, 1], torch.rand(5), torch.randn(2, 3, 5, 2)
        expected = torch.zeros(2, 3, 3, 2).index_add(
            2, torch.tensor(bins), masks * weights[:, None]
        )
        torch.testing.assert_close(_msst.SumOfBands(bins, weights)(masks), expected)

    def test_short_sums_match_pytorch(self) -> None:
        x, weight, bias = torch.randn(2, 4, 50), torch.randn(4), torch.randn(4)

        def compute() -> list[Tensor]:
            return [x.std((1, 2), keepdim=True), functional.group_norm(x, 2, weight, bias, 1e-5)]

        with short_sums():
            actual = compute()
        torch.testing.assert_close(actual, compute())

    def test_a_traced_graph_accepts_any_length(self) -> None:
        model, x = nn.Conv1d(1, 2, 3, padding=1), torch.randn(3, 1, 31)
        _waveform.trace(model, self.file, [torch.randn(1, 1, 10)], [torch.randn(2, 1, 20)])
        np.testing.assert_allclose(run_graph(self.file, x.numpy()), model(x).detach(), atol=1e-5)

    def test_a_graph_that_is_wrong_at_another_length_is_deleted(self) -> None:
        with self.assertRaisesRegex(ValueError, "length"):
            _waveform.trace(
                _DivideByLength(), self.file, [torch.randn(1, 1, 10)], [torch.randn(2, 1, 20)]
            )
        self.assertFalse(self.file.exists())
