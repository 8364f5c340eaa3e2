"""Kubernetes objects as parsed YAML, and helpers to check them."""

from collections.abc import Iterable
from typing import Any

from stemline_tools.checks import CheckError, CheckResult

Object = dict[str, Any]


def only(objects: list[Object], kind: str, name: str = "") -> Object:
    """The one object of a kind whose name starts with `name`."""
    found = [o for o in objects if o["kind"] == kind and o["metadata"]["name"].startswith(name)]
    if len(found) != 1:
        raise CheckError(
            f"Expected one {kind} named {name}* in the overlay, but found {len(found)}."
        )
    return found[0]


def no_violations(claim: str, violations: Iterable[str]) -> CheckResult:
    found = list(violations)
    return CheckResult("\n       ".join([claim, *found]), not found)
