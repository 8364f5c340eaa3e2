"""Runs programs in turn on the same songs, from the start of each command to its exit."""

import itertools
import os
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import soundfile

from stemline_tools.audio import decode
from stemline_tools.checks import CheckError
from stemline_tools.processes import Cost
from stemline_tools.repository import ROOT
from stemline_tools.separators import STEMS, Separator

WARM_UP = ROOT / "conf/example/mixtures/morning-train.flac"
WARM_UP_S = 3
LENGTH_TOLERANCE_S = 0.1  # Programs differ in how they trim a codec's padding.

Songs = Mapping[Path, float]  # Each with its duration in seconds.


@dataclass(frozen=True)
class Entrant:
    separator: Separator
    songs: Songs
    stems: tuple[str, ...] = STEMS
    output: Path | None = None  # Where to keep the stems of the last run.


@dataclass(frozen=True)
class Result:
    audio_s: float
    times_s: list[float]
    peak_gb: float

    @property
    def speed(self) -> float:
        """Seconds of audio in a second, for the median run."""
        return self.audio_s / median(self.times_s)

    def __str__(self) -> str:
        spread = f"{min(self.times_s):.1f} to {max(self.times_s):.1f}"
        time = f"{median(self.times_s):6.1f} s ({spread})"
        return f"{time} {self.speed:6.1f}x real time {self.peak_gb:5.2f} GB"


def measure(entrant: Entrant, songs: Songs) -> Cost:
    """Separates into an empty folder, and makes sure that every stem is there in full."""
    with tempfile.TemporaryDirectory(prefix="stemline-benchmark-") as name:
        output = entrant.output or Path(name) / "out"
        shutil.rmtree(output, ignore_errors=True)
        os.sync()  # So that no program pays for what the last one wrote.
        cost = entrant.separator.separate(list(songs), output)
        for song, stem in itertools.product(songs, entrant.stems):
            file = entrant.separator.stem_file(output, song, stem)
            written_s = soundfile.info(file).duration if file.exists() else 0
            if abs(written_s - songs[song]) > LENGTH_TOLERANCE_S:
                raise CheckError(f"{file} lasts {written_s:.2f} s, not {songs[song]:.2f} s.")
    return cost


def race(entrants: Mapping[str, Entrant], repeats: int) -> dict[str, Result]:
    """Each program first separates a short clip untimed, which builds it and fills its caches."""
    with tempfile.TemporaryDirectory(prefix="stemline-benchmark-") as scratch:
        clip = Path(scratch, "warm-up.wav")
        decode(WARM_UP, "-t", str(WARM_UP_S)).write(clip)
        for entrant in {entrant.separator: entrant for entrant in entrants.values()}.values():
            measure(entrant, {clip: WARM_UP_S})
    costs: dict[str, list[Cost]] = {name: [] for name in entrants}
    for repeat, (name, entrant) in itertools.product(range(repeats), entrants.items()):
        costs[name].append(measure(entrant, entrant.songs))
        print(f"     run {repeat + 1}: {name}, {costs[name][-1].wall_time_s:.1f} s", flush=True)
    results = {
        name: Result(
            sum(entrants[name].songs.values()),
            [cost.wall_time_s for cost in runs],
            max(cost.peak_rss_bytes for cost in runs) / 1e9,
        )
        for name, runs in costs.items()
    }
    for name, result in results.items():
        print(f"     {name:<26}{result}", flush=True)
    return results
