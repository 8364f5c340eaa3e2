"""Kubernetes objects as parsed YAML, and verdicts on them."""

from collections.abc import Iterable
from typing import Any

from stemline_tools.checks import CheckError, Verdict

Object = dict[str, Any]


def only(objects: list[Object], kind: str, name: str = "") -> Object:
    """The one object of a kind whose name starts with `name`."""
    found = [o for o in objects if o["kind"] == kind and o["metadata"]["name"].startswith(name)]
    if len(found) != 1:
        raise CheckError(f"The overlay has {len(found)} of {kind} {name}*, and needs one.")
    return found[0]


def verdict(claim: str, faults: Iterable[str]) -> Verdict:
    found = list(faults)
    return Verdict("\n       ".join([claim, *found]), not found)
