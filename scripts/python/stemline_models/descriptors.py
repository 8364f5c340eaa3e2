"""Writes the descriptor that goes with an exported graph."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

Descriptor = dict[str, Any]


def describe(name: str, graph: Path | None, keys: Mapping[str, Any]) -> Descriptor:
    """Returns a descriptor with `keys`, such as family and host. An ensemble has no graph."""
    descriptor: Descriptor = {
        "format_version": 1,
        "name": name,
        "revision": 1,
        "description": "Exported from a checkpoint.",
        "licence": "That of the checkpoint",
        **keys,
    }
    if graph is not None:
        with graph.open("rb") as data:
            digest = hashlib.file_digest(data, "sha256").hexdigest()
        descriptor["graph"] = {"file": graph.name, "sha256": digest}
    return descriptor


def write(descriptor: Descriptor, folder: Path) -> Path:
    """Writes `<name>.json` into the folder of its graph."""
    file = folder / f"{descriptor['name']}.json"
    file.write_text(json.dumps(descriptor, indent=2) + "\n")
    return file
