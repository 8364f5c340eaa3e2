"""sherpa-onnx on one thread in each of some processes. It runs in that peer's environment.

Usage: sherpa_command.py GRAPHS OUTPUT PROCESSES SONG...
"""

import functools
import multiprocessing
import sys
from pathlib import Path
from typing import Any

import numpy as np
import sherpa_onnx
import soundfile

STEMS = ("vocals", "accompaniment")


@functools.cache
def _separator(graphs: Path) -> Any:  # noqa: ANN401
    files = {stem: str(graphs / f"{stem}.onnx") for stem in STEMS}
    spleeter = sherpa_onnx.OfflineSourceSeparationSpleeterModelConfig(**files)
    model = sherpa_onnx.OfflineSourceSeparationModelConfig(spleeter=spleeter, num_threads=1)
    return sherpa_onnx.OfflineSourceSeparation(sherpa_onnx.OfflineSourceSeparationConfig(model))


def _separate(graphs: Path, output: Path, song: Path) -> None:
    samples, rate_hz = soundfile.read(song, dtype="float32", always_2d=True)
    result = _separator(graphs).process(rate_hz, np.ascontiguousarray(samples.T))
    (output / song.stem).mkdir(parents=True)
    for name, stem in zip(STEMS, result.stems, strict=True):
        soundfile.write(output / song.stem / f"{name}.wav", stem.data.T, result.sample_rate)


if __name__ == "__main__":
    work = functools.partial(_separate, Path(sys.argv[1]), Path(sys.argv[2]))
    with multiprocessing.Pool(int(sys.argv[3])) as pool:
        pool.map(work, map(Path, sys.argv[4:]), chunksize=1)
