"""Compares measurements with thresholds, and turns the results into an exit status."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NoReturn


class CheckError(Exception):
    """A check could not be carried out. The message says why."""


@dataclass(frozen=True)
class CheckResult:
    """A description of one measurement, and whether it meets its threshold. NaN never does."""

    text: str
    passed: bool


def at_least(name: str, value: float, threshold: float, unit: str) -> CheckResult:
    return CheckResult(f"{name}: {value:.3f} {unit} (at least {threshold:g})", value >= threshold)


def under(name: str, value: float, threshold: float, unit: str) -> CheckResult:
    return CheckResult(f"{name}: {value:.3f} {unit} (under {threshold:g})", value < threshold)


def exactly(name: str, value: int, expected: int) -> CheckResult:
    return CheckResult(f"{name}: {value:,} (exactly {expected:,})", value == expected)


def report_and_exit(check: Callable[[], Iterable[CheckResult]]) -> NoReturn:
    """Prints each result, and exits with 0 only if there is at least one and all have passed."""
    passes = []
    try:
        for result in check():
            print("ok  " if result.passed else "FAIL", result.text, flush=True)
            passes.append(result.passed)
    except (CheckError, OSError) as error:
        sys.exit(f"The check could not finish. {error}")
    sys.exit(0 if passes and all(passes) else 1)
