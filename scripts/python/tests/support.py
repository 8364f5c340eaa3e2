"""Helpers that the tests share."""

import tempfile
import unittest
from pathlib import Path

import numpy as np
import onnxruntime
from numpy.typing import NDArray


def temporary_folder(test: unittest.TestCase) -> Path:
    """Returns an empty folder that is deleted when the test ends."""
    return Path(test.enterContext(tempfile.TemporaryDirectory()))


def run_graph(file: Path, x: NDArray[np.float32]) -> NDArray[np.float32]:
    """Runs a graph that has one input, and returns its first output."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    session = onnxruntime.InferenceSession(file, options, providers=["CPUExecutionProvider"])
    return np.asarray(session.run(None, {session.get_inputs()[0].name: x})[0])
