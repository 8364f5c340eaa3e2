"""Measures how closely one signal matches another."""

import numpy as np
from numpy.typing import NDArray


def sdr_db(reference: NDArray[np.float32], estimate: NDArray[np.float32]) -> float:
    """Returns the signal-to-distortion ratio (SDR): the reference's energy over the error's."""
    energy = np.sum(np.square(reference), dtype=np.float64)
    error = np.sum(np.square(reference - estimate), dtype=np.float64)
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(10 * np.log10(energy / error))
