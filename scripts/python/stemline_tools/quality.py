"""Measure the default model's mean whole-track SDR, at the songs' own level and 30 dB below it.

MULTITRACK_DIR has a folder for each song, with an audio file for each stem, one of them named
vocals. The mixture is the sum of the stems, and the accompaniment is all but the vocals.
"""

import argparse
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import fmean

import numpy as np

from stemline_tools.audio import Audio, audio_files, decode, read_wav, sdr_db
from stemline_tools.checks import CheckError, Verdict, at_least, conclude, under
from stemline_tools.separators import STEMS, Stemline

BARS_DB = {"vocals": 4.3, "accompaniment": 14.1}
QUIETER_DB = 30
DRIFT_BAR_DB = 0.1


def _mix(song: Path, gain: float) -> tuple[Audio, Audio]:
    """Returns a song's mixture and its vocals, with shorter stems padded by silence."""
    stems = [(file.stem, decode(file)) for file in audio_files(song)]
    vocals = dict(stems).get("vocals")
    if vocals is None:
        raise CheckError(f"{song} has no audio file named vocals.")
    if len({(stem.rate_hz, stem.samples.shape[1]) for _, stem in stems}) > 1:
        raise CheckError(f"The stems in {song} differ in sample rate or in channels.")
    shape = (max(stem.frames for _, stem in stems), vocals.samples.shape[1])
    mixture, voice = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
    for _, stem in stems:
        mixture[: stem.frames] += gain * stem.samples
    voice[: vocals.frames] = gain * vocals.samples
    return Audio(mixture, vocals.rate_hz), Audio(voice, vocals.rate_hz)


def _mean_sdr_db(songs: Sequence[Path], gain_db: float) -> dict[str, float]:
    stemline = Stemline(float32=True)
    scores: dict[str, list[float]] = {stem: [] for stem in STEMS}
    with tempfile.TemporaryDirectory(prefix="stemline-quality-") as name:
        output = Path(name) / "out"
        inputs = [Path(name) / f"{song.name}.wav" for song in songs]
        for song, path in zip(songs, inputs, strict=True):
            mixture, vocals = _mix(song, 10 ** (gain_db / 20))
            mixture.write(path)
            vocals.write(path.with_suffix(".vocals.wav"))
        stemline.separate(inputs, output)
        for path in inputs:
            voice = read_wav(path.with_suffix(".vocals.wav")).samples
            references = {"vocals": voice, "accompaniment": read_wav(path).samples - voice}
            for stem, reference in references.items():
                estimate = read_wav(stemline.stem_file(output, path, stem)).samples
                scores[stem].append(sdr_db(reference, estimate))
            figures = ", ".join(f"{stem} {scores[stem][-1]:.2f} dB" for stem in STEMS)
            print(f"     {path.stem}, input at {gain_db:+g} dB: {figures}", flush=True)
    return {stem: fmean(values) for stem, values in scores.items()}


def _check(folder: Path) -> Iterator[Verdict]:
    songs = sorted(path for path in folder.iterdir() if path.is_dir())
    if not songs:
        raise CheckError(f"{folder} must hold a folder of stems for each song, and holds none.")
    loud = _mean_sdr_db(songs, 0)
    for stem in STEMS:
        yield at_least(f"{stem}: mean SDR of {len(songs)} songs", loud[stem], BARS_DB[stem], "dB")
    quiet = _mean_sdr_db(songs, -QUIETER_DB)
    for stem in STEMS:
        drift_db = abs(quiet[stem] - loud[stem])
        yield under(f"{stem}: change when {QUIETER_DB} dB quieter", drift_db, DRIFT_BAR_DB, "dB")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/tool quality", description=__doc__)
    parser.add_argument("folder", metavar="MULTITRACK_DIR", type=Path)
    folder = parser.parse_args().folder
    conclude(lambda: _check(folder))


if __name__ == "__main__":
    main()
