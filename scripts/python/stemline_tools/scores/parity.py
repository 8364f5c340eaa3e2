"""Compare evaluate with museval, torch-l1-snr and pyloudnorm, and time it against museval.

Each DIR holds songs as scripts/tool quality takes them. They are scored with two stems and with
all that they have, and so are a mono clip, one with silent stretches and one of under a second.
Both programs read the same WAV files and use all cores. The speed is judged on the first DIR.

The peers get references that are decoded to 16 bits, as those of MUSDB18-HQ are. Stemline also
scores the same estimates against the original files in DIR, which may be lossy, and its ISR, SIR
and SAR must be close to those for the 16-bit decodes.
"""

import argparse
import contextlib
import json
import math
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import duckdb

from stemline_tools import processes
from stemline_tools.checks import CheckResult, at_least, exactly, report_and_exit, under
from stemline_tools.repository import LAUNCHER
from stemline_tools.scores import material, museval_command, peers
from stemline_tools.scores.material import Material
from stemline_tools.scores.museval_command import MEDIANS, Scores

BAR_DB = 0.01
BARS = dict.fromkeys((*MEDIANS, "l1_snr", "stft_l1_snr", "level_error_db"), BAR_DB) | {"lufs": 0.1}
LOSSY_BAR_DB = 0.5
FILTERED = ("isr_median", "sir_median", "sar_median")
ByStem = dict[tuple[str, str], Scores]


def _stemline(references: Path, estimates: Path, label: str) -> tuple[ByStem, float]:
    output = estimates.with_name(f"{estimates.name}-{label}")
    cost = processes.run(
        [LAUNCHER, "evaluate", references, "--estimates", estimates, "--output", output]
    )
    with duckdb.connect() as db:
        table = db.read_parquet(f"{output}/metrics/stems/*/*.parquet")
        rows = table.select("track_id", "stem", *BARS).fetchall()
    return {row[:2]: dict(zip(BARS, row[2:], strict=True)) for row in rows}, cost.wall_time_s


def _peers(references: Path, estimates: Path) -> tuple[ByStem, float]:
    result = estimates.with_name(f"{estimates.name}-museval.json")
    command = [sys.executable, "-m", museval_command.__name__, references, estimates, result]
    cost = processes.run([str(word) for word in command], {"OMP_NUM_THREADS": "1"})
    scores = {}
    for song, medians in json.loads(result.read_text()).items():
        pairs, rate_hz = museval_command.read_pairs(references / song, estimates / song)
        for stem, (truth, guess) in pairs.items():
            loudness = {"lufs": peers.lufs(guess, rate_hz)}
            scores[song, stem] = medians[stem] | peers.l1_scores(truth, guess) | loudness
    return scores, cost.wall_time_s


def _gap(ours: float | None, theirs: float | None) -> float:
    if ours is None or theirs is None:
        return 0 if ours is theirs else math.inf
    return abs(ours - theirs)


def _agree(
    name: str, ours: ByStem, theirs: ByStem, bars: dict[str, float]
) -> Iterator[CheckResult]:
    shared = ours.keys() & theirs.keys()
    yield exactly(f"{name}: rows", len(shared), len(theirs))
    for column, bar in bars.items() if shared else ():
        gap, where = max((_gap(ours[key][column], theirs[key][column]), key) for key in shared)
        yield under(f"{name}: {column}, at worst ({'/'.join(where)})", gap, bar, "dB")


def _compare(songs: Material, kind: str, timed: bool) -> Iterator[CheckResult]:
    name, estimates = f"{songs.name}, {kind} stems", getattr(songs, kind)
    ours, our_s = _stemline(songs.references, estimates, "stemline")
    theirs, their_s = _peers(songs.references, estimates)
    if timed:
        times = f"{our_s:.1f} s against museval's {their_s:.1f} s"
        yield at_least(f"{name}: {times}", their_s / our_s, 5, "x")
    yield from _agree(name, ours, theirs, BARS)
    if songs.originals is not None:
        lossy, _ = _stemline(songs.originals, estimates, "originals")
        bars = dict.fromkeys(FILTERED, LOSSY_BAR_DB)
        yield from _agree(f"{name}, originals against 16 bits", lossy, ours, bars)


def _check(arguments: argparse.Namespace) -> Iterator[CheckResult]:
    with contextlib.ExitStack() as stack:
        work = arguments.keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        work = work.resolve()
        sets = [material.of_songs(each, work / each.name) for each in arguments.folders]
        for songs in (*sets, material.of_edges(sets[-1], work / "edges")):
            for kind in ("two", "four"):
                yield from _compare(songs, kind, timed=songs is sets[0])


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/tool score-parity", description=__doc__)
    parser.add_argument("folders", metavar="DIR", type=Path, nargs="+")
    parser.add_argument(
        "--keep", type=Path, metavar="NEW_DIR", help="keep all files in this folder"
    )
    arguments = parser.parse_args()
    report_and_exit(lambda: _check(arguments))


if __name__ == "__main__":
    main()
