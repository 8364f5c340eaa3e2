"""Time Stemline and its peers on the same songs, from the start of each command to its exit.

Each program first separates a short clip untimed, which builds the jar and fills the caches.
With repeats the programs take turns; the time is the median and the memory the highest.
"""

import argparse
import itertools
import os
import platform
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from statistics import median

from stemline_tools.audio import audio_files, decode, read_wav
from stemline_tools.checks import CheckError, Verdict, at_least, conclude, under
from stemline_tools.processes import Cost
from stemline_tools.repository import ROOT
from stemline_tools.separators import PEERS, STEMS, Separator, Stemline

WARM_UP = ROOT / "conf/example/mixtures/morning-train.flac"
SPEED_BARS = {"spleeter": 4}  # How many times as fast as a peer Stemline must be.
MEMORY_BAR_GB = 2
LENGTH_TOLERANCE_S = 0.1  # Programs differ in how they trim a codec's padding.


def _copy_songs(folder: Path, count: int, scratch: Path) -> dict[Path, float]:
    """Copies the folder's songs in turn, and returns each copy with its duration in seconds."""
    durations_s = {song: decode(song).duration_s for song in audio_files(folder)[:count]}
    copies = {}
    for index, song in enumerate(itertools.islice(itertools.cycle(durations_s), count)):
        copy = scratch / f"song-{index:03}{song.suffix}"
        shutil.copyfile(song, copy)
        copies[copy] = durations_s[song]
    return copies


def _measure(separator: Separator, durations_s: Mapping[Path, float]) -> Cost:
    """Separates into an empty folder, and makes sure that every stem is there in full."""
    with tempfile.TemporaryDirectory(prefix="stemline-benchmark-") as name:
        output = Path(name) / "out"
        cost = separator.separate(list(durations_s), output)
        for song, stem in itertools.product(durations_s, STEMS):
            file = separator.stem_file(output, song, stem)
            written_s = read_wav(file).duration_s
            if abs(written_s - durations_s[song]) > LENGTH_TOLERANCE_S:
                raise CheckError(f"{file} lasts {written_s:.2f} s, not {durations_s[song]:.2f} s.")
    return cost


def _describe(name: str, cost: Cost, audio_s: float) -> str:
    return (
        f"{name:<10}{cost.wall_time_s:8.1f} s{audio_s / cost.wall_time_s:8.1f}x real time"
        f"{cost.peak_rss_bytes / 1e9:8.2f} GB"
    )


def _check(folder: Path, count: int, repeats: int) -> Iterator[Verdict]:
    with tempfile.TemporaryDirectory(prefix="stemline-benchmark-") as scratch:
        durations_s = _copy_songs(folder, count, Path(scratch))
        audio_s = sum(durations_s.values())
        print(
            f"{count} songs, {audio_s:.0f} s of audio; {os.cpu_count()} {platform.machine()} CPUs"
        )
        separators: dict[str, Separator] = {"stemline": Stemline()}
        separators |= {name: install() for name, install in PEERS.items()}
        for separator in separators.values():
            _measure(separator, {WARM_UP: decode(WARM_UP).duration_s})
        runs: dict[str, list[Cost]] = {name: [] for name in separators}
        for repeat, name in itertools.product(range(1, repeats + 1), separators):
            runs[name].append(_measure(separators[name], durations_s))
            print(f"run {repeat:<4}{_describe(name, runs[name][-1], audio_s)}", flush=True)

    costs = {
        name: Cost(median(c.wall_time_s for c in each), max(c.peak_rss_bytes for c in each))
        for name, each in runs.items()
    }
    if repeats > 1:
        for name, cost in costs.items():
            print(f"overall {_describe(name, cost, audio_s)}")
    ours = costs["stemline"]
    for peer, bar in SPEED_BARS.items():
        yield at_least(
            f"speed against {peer}", costs[peer].wall_time_s / ours.wall_time_s, bar, "x"
        )
    yield under("peak memory", ours.peak_rss_bytes / 1e9, MEMORY_BAR_GB, "GB")


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/tool benchmark", description=__doc__)
    parser.add_argument("folder", metavar="SONGS_DIR", type=Path, help="the songs to copy")
    parser.add_argument("--songs", type=int, default=20, help="copies in all (default: 20)")
    parser.add_argument("--repeats", type=int, default=1, help="runs of each program (default: 1)")
    arguments = parser.parse_args()
    if min(arguments.songs, arguments.repeats) < 1:
        parser.error("--songs and --repeats must be at least 1")
    conclude(lambda: _check(arguments.folder, arguments.songs, arguments.repeats))


if __name__ == "__main__":
    main()
