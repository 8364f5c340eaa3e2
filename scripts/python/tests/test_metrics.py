import math
import unittest

import numpy as np

from stemline_models.metrics import sdr_db

SIGNAL = np.array([[1, -2], [3, 0.5]], np.float32)


class SdrTest(unittest.TestCase):
    def test_an_error_of_one_tenth_gives_20_db(self) -> None:
        self.assertAlmostEqual(sdr_db(SIGNAL, SIGNAL * np.float32(0.9)), 20, places=4)

    def test_an_exact_estimate_gives_infinity(self) -> None:
        self.assertEqual(sdr_db(SIGNAL, SIGNAL), math.inf)

    def test_two_silent_signals_give_nan(self) -> None:
        silence = np.zeros_like(SIGNAL)
        self.assertTrue(math.isnan(sdr_db(silence, silence)))
