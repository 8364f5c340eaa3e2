"""Spleeter's own four-stem code, on a seeded checkpoint. This file runs in Spleeter's environment.

MODEL_PATH names the folder that holds, or is to hold, the checkpoint's folder.
"""

import argparse
import math
import os
from pathlib import Path

import numpy as np
import tensorflow.compat.v1 as tf  # type: ignore[import-untyped]
from numpy.typing import NDArray
from spleeter.model import EstimatorSpecBuilder, InputProviderFactory
from spleeter.separator import Separator
from spleeter.utils.configuration import load_configuration

MODEL = "spleeter:4stems"


def _seeded(name: str, shape: list[int], random: np.random.Generator) -> NDArray[np.float64]:
    """Spleeter's own initialiser would give all four models the same kernels."""
    if name.endswith("/kernel"):
        # A transposed kernel has its inputs last, and a quarter of its taps reach each output.
        inputs = shape[3] / 4 if "transpose" in name else shape[2]
        # The first layer turns loud magnitudes down, so that the sigmoid does not saturate.
        gain = 0.1 if shape[2:] == [2, 16] else 1
        return random.normal(0, gain / math.sqrt(shape[0] * shape[1] * inputs), shape)
    if name.endswith(("/gamma", "/moving_variance")):
        return random.uniform(0.7, 1.3, shape)
    return random.normal(0, 0.2, shape)


def _write_checkpoint() -> None:
    settings = load_configuration(MODEL)
    folder = Path(os.environ["MODEL_PATH"], settings["model_dir"])
    random = np.random.default_rng(0)
    with tf.Graph().as_default(), tf.Session() as session:
        features = InputProviderFactory.get(settings).get_input_dict_placeholders()
        EstimatorSpecBuilder(features, settings).build_predict_model()
        variables = tf.global_variables()
        values = {
            v.initializer.inputs[1]: _seeded(v.op.name, v.shape.as_list(), random)
            for v in variables
        }
        tf.train.create_global_step()
        session.run(tf.global_variables_initializer(), values)
        tf.train.Saver().save(session, str(folder / "model"), write_meta_graph=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    steps = parser.add_subparsers(dest="step", required=True)
    steps.add_parser("seed")
    separate = steps.add_parser("separate")
    separate.add_argument("mixture", help="a .npy file of [frames, channels]")
    separate.add_argument("stems", help="the .npz file to write")
    arguments = parser.parse_args()
    if arguments.step == "seed":
        _write_checkpoint()
    else:
        stems = Separator(MODEL, multiprocess=False).separate(np.load(arguments.mixture))
        np.savez(arguments.stems, **stems)


if __name__ == "__main__":
    main()
