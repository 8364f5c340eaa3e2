"""Kill a job with SIGKILL at seeded moments, run it again each time, and compare the outcome.

The final stems must equal an undisturbed run's byte for byte, no finished track may be redone, and
after every kill each file that looks complete must be complete.
"""

import argparse
import contextlib
import hashlib
import itertools
import random
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import duckdb
import soundfile

from stemline_tools import processes
from stemline_tools.checks import CheckError, CheckResult, exactly, report_and_exit
from stemline_tools.repository import LAUNCHER, ROOT

TRACKS = 30
MARKER = "_stemline.json"


def _make_catalog(folder: Path) -> None:
    """Writes tracks that all differ, from the example's clips."""
    folder.mkdir()
    clips = itertools.cycle(sorted((ROOT / "conf/example/mixtures").glob("*.flac")))
    for index, clip in zip(range(TRACKS), clips, strict=False):
        samples, rate_hz = soundfile.read(clip)
        soundfile.write(folder / f"track-{index:02}.flac", samples[1000 * index :], rate_hz)


def _stems(output: Path) -> dict[Path, str]:
    return {
        file.relative_to(output): hashlib.sha256(file.read_bytes()).hexdigest()
        for file in output.glob("stems/*/*/*.wav")
    }


def _markers(output: Path) -> dict[Path, bytes]:
    return {file: file.read_bytes() for file in output.glob(f"stems/*/*/{MARKER}")}


def _moments(output: Path, kills: int, seed: int) -> Iterator[tuple[Callable[[], bool], float]]:
    """Yields what to wait for and how much longer: start-up, commits, work, and the tables."""
    chance = random.Random(seed)

    def exist(pattern: str, count: int) -> Callable[[], bool]:
        return lambda: sum(1 for _ in output.glob(pattern)) >= count

    yield (lambda: True), chance.uniform(0.5, 4)
    for kill in range(1, kills - 1):
        folders = kill * (TRACKS - 3) // (kills - 1)
        # A track's folder appears as its commit begins, so no delay hits the commit itself.
        yield exist("stems/*/*", folders), 0 if kill % 2 else chance.uniform(0, 0.5)
    yield exist("metrics/*/*", 1), 0


def _kill(command: list[str | Path], reached: Callable[[], bool], delay_s: float) -> bool:
    """Returns whether the job was still running when its moment came."""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as job:
        while job.poll() is None and not reached():
            time.sleep(0.002)
        with contextlib.suppress(subprocess.TimeoutExpired):
            job.wait(delay_s)
        job.kill()
    if job.returncode not in (0, -signal.SIGKILL):
        raise CheckError(f"The job ended by itself with status {job.returncode}.")
    return job.returncode != 0


def _false_appearances(output: Path, expected: dict[Path, str]) -> int:
    """Counts wrong stems, and markers whose stems are missing. A broken table raises an error."""
    stems = _stems(output)
    marked = {marker.parent.relative_to(output) for marker in _markers(output)}
    for table in output.glob("metrics/*/*/*.parquet"):
        duckdb.execute("FROM read_parquet(?)", [str(table)]).fetchall()
    return sum(expected[file] != digest for file, digest in stems.items()) + sum(
        file.parent in marked and file not in stems for file in expected
    )


def _check(kills: int, seed: int) -> Iterator[CheckResult]:
    with tempfile.TemporaryDirectory(prefix="kill-check-") as name:
        catalog, calm, output, scratch = (Path(name) / n for n in ("in", "calm", "out", "scratch"))
        _make_catalog(catalog)
        command: list[str | Path] = [LAUNCHER, "separate", catalog, "--scratch", scratch, "-o"]
        processes.run([*command, calm])
        expected = _stems(calm)
        landed = false = 0
        finished: dict[Path, bytes] = {}
        for reached, delay_s in _moments(output, kills, seed):
            landed += _kill([*command, output], reached, delay_s)
            false += _false_appearances(output, expected)
            finished = _markers(output) | finished
            print(f"     killed with {len(finished)} tracks done, {len(_stems(output))} stems")
        processes.run([*command, output])

        yield exactly("kills that hit a running job", landed, kills)
        yield exactly("files that looked complete and were not", false, 0)
        # A marker names the run that wrote it, so a track that was redone has another.
        redone = sum(file.read_bytes() != first for file, first in finished.items())
        yield exactly("finished tracks that were redone", redone, 0)
        same = len(_stems(output).items() & expected.items())
        yield exactly("stems equal to the undisturbed run's", same, 2 * TRACKS)
        left = [*output.glob("stems/*/*/.*"), *scratch.iterdir()]
        yield exactly("partial and scratch files left", len(left), 0)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/tool kill", description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    report_and_exit(lambda: _check(10, arguments.seed))


if __name__ == "__main__":
    main()
