"""Compare Stemline with each model family's reference code, on random weights and real audio.

Every stem must match at 60 dB, and differ from the other stems and from the mixture. A descriptor
with a deliberate error (a mutation) must not match. By default, all cases run except the full-size
ones.
"""

import argparse
import importlib
import itertools
import json
import pkgutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import torch

from stemline_models import descriptors
from stemline_tools import processes
from stemline_tools.audio import Audio, Samples, decode, read_wav, sdr_db
from stemline_tools.checks import CheckError, CheckResult, at_least, report_and_exit, under
from stemline_tools.nets import cases
from stemline_tools.nets.case import Builder, Case
from stemline_tools.repository import LAUNCHER

MATCH_DB = 60
DISTINCT_DB = 30  # Two signals that agree better than this count as the same.
START_S = 30  # Past a song's quiet opening.


def _builders(wanted: Sequence[str]) -> dict[str, Builder]:
    """A case's name starts with its module's, so that only the needed packages are imported."""
    found: dict[str, Builder] = {}
    for module in pkgutil.iter_modules(cases.__path__):
        prefix = module.name.replace("_", "-")
        if not prefix.startswith("-") and (
            not wanted or any(name == "all" or name.startswith(prefix) for name in wanted)
        ):
            found |= importlib.import_module(f"{cases.__name__}.{module.name}").CASES
    if not wanted or "all" in wanted:
        return {
            name: build for name, build in found.items() if wanted or not name.endswith("-full")
        }
    if unknown := set(wanted) - set(found):
        raise CheckError(f"There is no case {', '.join(unknown)}.")
    return {name: found[name] for name in wanted}


def _with_faults(case: Case) -> list[Path]:
    files = []
    for index, mutate in enumerate(case.mutations.values()):
        descriptor = json.loads(case.descriptor.read_text()) | {"name": f"fault-{index}"}
        mutate(descriptor)
        files.append(descriptors.write(descriptor, case.descriptor.parent))
    return files


def _worst_db(expected: Mapping[str, Samples], folder: Path) -> float:
    return min(
        sdr_db(samples, read_wav(folder / f"{stem}.wav").samples)
        for stem, samples in expected.items()
    )


def _compare(name: str, case: Case, song: Path, scratch: Path) -> Iterator[CheckResult]:
    audio = decode(song, "-ss", str(START_S), "-ar", str(case.rate_hz), "-ac", str(case.channels))
    lengths = {"clip": case.frames} | ({"long": case.long_frames} if case.long_frames else {})
    if audio.frames < max(lengths.values()):
        raise CheckError(f"{song} is too short for {name}.")
    noise = case.noise_rms * torch.randn(audio.samples.shape).numpy()
    clips = {clip: (audio.samples + noise)[:frames] for clip, frames in lengths.items()}
    for clip, samples in clips.items():
        Audio(samples, case.rate_hz).write(scratch / f"{clip}.wav")
    models = [f"--model={file}" for file in (case.descriptor, *_with_faults(case))]
    models += [f"--model={case.long_descriptor}"] if case.long_descriptor else []
    inputs = [scratch / f"{clip}.wav" for clip in clips]
    processes.run(
        [
            LAUNCHER,
            "separate",
            *inputs,
            "-o",
            scratch,
            "--float32",
            "--no-exact-sum",
            *models,
            *case.options,
        ],
        case.environment,
    )
    ours = scratch / "stems" / json.loads(case.descriptor.read_text())["name"]

    with torch.no_grad():
        expected = {clip: case.reference(samples.copy()) for clip, samples in clips.items()}
    stems = expected["clip"]
    yield at_least(
        f"{name}: the worst of {len(stems)} stems", _worst_db(stems, ours / "clip"), MATCH_DB, "dB"
    )
    likeness = max(
        sdr_db(a, b) for a, b in itertools.permutations([clips["clip"], *stems.values()], 2)
    )
    yield under(
        f"{name}: the likeness of any two among stems and mixture", likeness, DISTINCT_DB, "dB"
    )
    for index, mutation in enumerate(case.mutations):
        yield under(
            f"{name}, with {mutation}",
            _worst_db(stems, scratch / f"stems/fault-{index}/clip"),
            MATCH_DB,
            "dB",
        )
    if "long" in expected:
        ours = ours.with_name(case.long_descriptor.stem) if case.long_descriptor else ours
        print(f"     {name}: over many chunks, {_worst_db(expected['long'], ours / 'long'):.1f} dB")


def _check(song: Path, wanted: Sequence[str]) -> Iterator[CheckResult]:
    for name, build in _builders(wanted).items():
        with tempfile.TemporaryDirectory(prefix="net-parity-") as folder:
            torch.manual_seed(0)
            yield from _compare(name, build(Path(folder)), song, Path(folder))


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/tool net-parity", description=__doc__)
    parser.add_argument("song", metavar="SONG", type=Path, help="a stereo song of over a minute")
    parser.add_argument("cases", metavar="CASE", nargs="*", help="a case's name, or all")
    arguments = parser.parse_args()
    report_and_exit(lambda: _check(arguments.song, arguments.cases))


if __name__ == "__main__":
    main()
