"""Writes a model descriptor: the JSON file that tells Stemline how to run an ONNX graph."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

Descriptor = dict[str, Any]


def describe(name: str, graph: Path | None, keys: Mapping[str, Any]) -> Descriptor:
    """Returns a descriptor that contains `keys`, such as `family` and `stems`.

    The key `host` holds the pre- and post-processing settings, and `rest` names the residual stem.
    `graph` is None for an ensemble, which has no graph file.
    """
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
    """Writes `<name>.json` and returns its path. `folder` must contain the graph."""
    file = folder / f"{descriptor['name']}.json"
    file.write_text(json.dumps(descriptor, indent=2) + "\n")
    return file
