"""Figures, their bars, and the exit status that follows from them."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NoReturn


class CheckError(Exception):
    """A check could not be carried out. The message says why."""


@dataclass(frozen=True)
class Verdict:
    """A finding in words, and whether it meets its bar. A figure of NaN meets none."""

    text: str
    passed: bool


def at_least(name: str, value: float, bar: float, unit: str) -> Verdict:
    return Verdict(f"{name}: {value:.3f} {unit} (at least {bar:g})", value >= bar)


def under(name: str, value: float, bar: float, unit: str) -> Verdict:
    return Verdict(f"{name}: {value:.3f} {unit} (under {bar:g})", value < bar)


def exactly(name: str, value: int, expected: int) -> Verdict:
    return Verdict(f"{name}: {value:,} (exactly {expected:,})", value == expected)


def conclude(check: Callable[[], Iterable[Verdict]]) -> NoReturn:
    """Prints each verdict as it comes, and exits with 0 only if there were some and all passed."""
    passes = []
    try:
        for verdict in check():
            print("ok  " if verdict.passed else "FAIL", verdict.text, flush=True)
            passes.append(verdict.passed)
    except (CheckError, OSError) as error:
        sys.exit(f"The check could not finish. {error}")
    sys.exit(0 if passes and all(passes) else 1)
