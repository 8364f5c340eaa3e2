"""Separate six minutes and three hours of one song on repeat, and compare memory and time.

It needs about 14 GB in the temporary folder.
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from stemline_tools.audio import Audio, decode
from stemline_tools.checks import CheckResult, exactly, report_and_exit, under
from stemline_tools.processes import Cost
from stemline_tools.separators import STEMS, Stemline

SHORT_S = 6 * 60
LONG_S = 3 * 3600


def _write_repeats(song: Audio, file: Path, frames: int) -> None:
    samples = np.clip(song.samples, -1, 1)
    with soundfile.SoundFile(file, "w", song.rate_hz, samples.shape[1], "PCM_16") as out:
        while out.frames < frames:
            out.write(samples[: frames - out.frames])


def _check(path: Path) -> Iterator[CheckResult]:
    song, stemline = decode(path), Stemline()
    costs: dict[int, Cost] = {}
    # The first run builds the jar and fills the cache, and is not compared.
    for duration_s in (1, SHORT_S, LONG_S):
        with tempfile.TemporaryDirectory(prefix="long-file-") as name:
            file, output = Path(name) / "long.wav", Path(name) / "out"
            frames = duration_s * song.rate_hz
            _write_repeats(song, file, frames)
            costs[duration_s] = cost = stemline.separate([file], output)
            print(
                f"     {duration_s} s: {cost.wall_time_s:.1f} s, {cost.peak_rss_bytes / 1e9:.2f} GB"
            )
            for stem in STEMS:
                written = soundfile.info(stemline.stem_file(output, file, stem)).frames
                yield exactly(f"frames of {stem}", written, frames)
    short, long = costs[SHORT_S], costs[LONG_S]
    yield under("peak memory for three hours", long.peak_rss_bytes / 1e9, 2, "GB")
    growth = long.peak_rss_bytes / short.peak_rss_bytes
    yield under("that memory over the one for six minutes", growth, 1.15, "x")
    slowdown = (long.wall_time_s / LONG_S) / (short.wall_time_s / SHORT_S)
    yield under("time for a second of audio, long over short", slowdown, 1.1, "x")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/tool long-file", description=__doc__)
    parser.add_argument("song", metavar="SONG", type=Path)
    arguments = parser.parse_args()
    report_and_exit(lambda: _check(arguments.song))


if __name__ == "__main__":
    main()
