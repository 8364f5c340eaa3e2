import json
import unittest

import numpy as np
import torch

from stemline_models.train import augmentation, processing
from stemline_models.train.checkpoint import Checkpoint, ModelConfig
from stemline_models.train.errors import TrainingError
from tests.support import run_graph, temporary_folder

CONFIG = ModelConfig(["vocals", "accompaniment"], rate_hz=44_100, channels=2, width=2)
FFT, HOP = processing.FFT, processing.HOP


class ProcessingTest(unittest.TestCase):
    def setUp(self) -> None:
        torch.manual_seed(0)
        self.signal = torch.randn(2, processing.samples_covered(8))

    def test_the_stft_matches_pytorch(self) -> None:
        window = torch.hann_window(FFT)
        expected = torch.stft(self.signal, FFT, HOP, FFT, window, center=False, return_complex=True)
        torch.testing.assert_close(processing.stft(self.signal), expected.mT, atol=1e-3, rtol=0)

    def test_the_inverse_restores_all_but_the_first_and_last_hop(self) -> None:
        restored = processing.istft(processing.stft(self.signal))
        torch.testing.assert_close(restored, self.signal[:, HOP:-HOP])

    def test_the_gain_gives_an_rms_of_minus_20_db_and_leaves_silence_alone(self) -> None:
        self.assertAlmostEqual(processing.level_gain(torch.full((2, 9), 0.5)).item(), 0.2)
        self.assertEqual(processing.level_gain(torch.zeros(2, 9)).item(), 1)

    def test_the_stems_add_up_to_the_mixture(self) -> None:
        stems = processing.separate(Checkpoint(CONFIG).model.eval(), self.signal)
        torch.testing.assert_close(stems.sum(0), self.signal)

    def test_shuffling_takes_each_stem_from_a_different_example(self) -> None:
        stems = torch.tensor([[10, 11], [20, 21], [30, 31]])
        self.assertEqual(augmentation.shuffle_stems(stems).tolist(), [[10, 31], [20, 11], [30, 21]])


class CheckpointTest(unittest.TestCase):
    def setUp(self) -> None:
        torch.manual_seed(0)
        self.folder = temporary_folder(self)
        self.file = self.folder / "last.pt"
        self.checkpoint = Checkpoint(CONFIG)

    def test_saving_and_loading_keeps_the_weights_and_the_progress(self) -> None:
        self.checkpoint.progress.step = 7
        self.checkpoint.save(self.file)
        loaded = Checkpoint.load(self.file)
        self.assertEqual((loaded.config, loaded.progress.step), (CONFIG, 7))
        torch.testing.assert_close(loaded.model.state_dict(), self.checkpoint.model.state_dict())

    def test_the_file_has_the_keys_of_format_version_1(self) -> None:
        self.checkpoint.save(self.file)
        state = torch.load(self.file, weights_only=True)
        self.assertEqual(set(state), {"format_version", "shape", "progress", "net", "optimiser"})
        self.assertEqual(set(state["shape"]), {"stems", "rate_hz", "channels", "width"})
        self.assertEqual(set(state["progress"]), {"step", "epoch", "minutes", "best_db"})
        layers = {name.split(".")[0] for name in state["net"]}
        self.assertEqual(layers, {"down", "middle", "up", "last"})

    def test_a_newer_format_is_rejected(self) -> None:
        torch.save({"format_version": 2}, self.file)
        with self.assertRaisesRegex(TrainingError, "release of Stemline"):
            Checkpoint.load(self.file)

    def test_the_exported_graph_matches_pytorch_at_another_batch_size_and_length(self) -> None:
        descriptor = json.loads(self.checkpoint.export(self.folder, "unet").read_text())
        x = torch.rand(2, CONFIG.channels, 32, processing.BINS)
        actual = run_graph(self.folder / descriptor["graph"]["file"], x.numpy())
        np.testing.assert_allclose(actual, self.checkpoint.model.eval()(x).detach(), atol=1e-5)
