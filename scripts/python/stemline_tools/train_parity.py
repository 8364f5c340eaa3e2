"""Separate a song with a trained model in both Stemline and PyTorch, and compare the stems."""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

import torch

from stemline_models.train import processing
from stemline_models.train.checkpoint import Checkpoint
from stemline_models.train.errors import TrainingError
from stemline_tools.audio import decode, read_wav, sdr_db
from stemline_tools.checks import CheckError, CheckResult, at_least, report_and_exit
from stemline_tools.separators import Stemline


def _check(descriptor: Path, song: Path) -> Iterator[CheckResult]:
    try:
        run = Checkpoint.load(descriptor.with_name("best.pt"))
    except TrainingError as error:
        raise CheckError(str(error)) from error
    audio = decode(song, "-ar", str(run.config.rate_hz), "-ac", str(run.config.channels))
    expected = processing.separate(run.model.eval(), torch.from_numpy(audio.samples.T))
    stemline = Stemline(str(descriptor), float32=True)
    with tempfile.TemporaryDirectory() as name:
        file, output = Path(name) / "song.wav", Path(name) / "out"
        audio.write(file)
        stemline.separate([file], output)
        for stem, samples in zip(run.config.stems, expected, strict=True):
            made = read_wav(stemline.stem_file(output, file, stem)).samples
            yield at_least(f"{stem} against PyTorch", sdr_db(samples.numpy().T, made), 60, "dB")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/tool train-parity", description=__doc__)
    parser.add_argument("descriptor", type=Path, help="the JSON file that scripts/tool train wrote")
    parser.add_argument("song", type=Path, help="an audio file to separate")
    arguments = parser.parse_args()
    report_and_exit(lambda: _check(arguments.descriptor, arguments.song))


if __name__ == "__main__":
    main()
