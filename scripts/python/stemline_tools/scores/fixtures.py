"""Store what museval, torch-l1-snr and others make of the example's stems, for the Java tests.

StoredScoresTest builds the same references and estimates from each case's description.
"""

import argparse
import json
from dataclasses import asdict, dataclass

import numpy as np
import soundfile

from stemline_tools.repository import ROOT
from stemline_tools.scores import peers
from stemline_tools.scores.museval_command import Scores, medians

FILE = ROOT / "transforms/src/test/resources/io/stemline/scoring/scores.json"
TWO = ("morning-train/vocals", "morning-train/accompaniment")
RATE_HZ = 44_100


@dataclass(frozen=True)
class Case:
    name: str
    sources: tuple[str, ...] = TWO
    channels: tuple[int, ...] = (0, 1)  # Which of a file's, for each of the case's.
    first: int = RATE_HZ
    frames: int = 145_000
    silent: tuple[int, int] = (0, 0)  # The frames of the first source that are made zero.


CASES = (
    Case("stereo"),
    Case("four stems", (*TWO, "night-market/vocals", "night-market/accompaniment")),
    Case("mono", channels=(0,)),
    Case("mono in two channels", channels=(0, 0)),
    Case("a silent stretch", silent=(40_000, 90_000)),
    Case("shorter than a frame", frames=22_000),
    Case("exactly two frames", frames=2 * RATE_HZ),
)


def _scores(case: Case) -> list[Scores]:
    references = []
    for source in case.sources:
        file = ROOT / f"conf/example/references/{source}.flac"
        samples, _ = soundfile.read(file, case.frames, case.first, always_2d=True)
        references.append(samples[:, np.array(case.channels) % samples.shape[1]])
    references[0][slice(*case.silent)] = 0
    mixture = np.sum(references, axis=0)
    # A filter, some of the other sources, and an artefact.
    estimates = [
        0.7 * truth + 0.1 * np.roll(truth, 3, axis=0) + 0.15 * mixture + 0.05 * np.abs(mixture)
        for truth in references
    ]
    return [
        bss
        | peers.l1_scores(truth, guess)
        | peers.plain_scores(truth, guess, mixture)
        | {"lufs": peers.lufs(guess, RATE_HZ)}
        for bss, truth, guess in zip(
            medians(references, estimates, RATE_HZ), references, estimates, strict=True
        )
    ]


def main() -> None:
    argparse.ArgumentParser(prog="scripts/tool score-fixtures", description=__doc__).parse_args()
    cases = [json.dumps(asdict(case) | {"scores": _scores(case)}) for case in CASES]
    FILE.parent.mkdir(parents=True, exist_ok=True)
    FILE.write_text("[\n" + ",\n".join(cases) + "\n]\n")


if __name__ == "__main__":
    main()
