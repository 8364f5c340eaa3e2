"""The built-in four-stem graph against Spleeter's code, on a checkpoint that TensorFlow writes."""

import hashlib
import json
import shutil
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from stemline_models import descriptors
from stemline_tools import processes, separators, spleeter_graph
from stemline_tools.audio import Samples
from stemline_tools.checks import CheckError
from stemline_tools.nets.case import Builder, Case
from stemline_tools.spleeter_checkpoint import DATA_FILE

PEER = Path(__file__).parents[1] / "spleeter_peer.py"


def _built_in(name: str) -> descriptors.Descriptor:
    return dict(json.loads((spleeter_graph.FOLDER / f"{name}.json").read_text()))


def _spleeter(folder: Path, *arguments: str | Path) -> None:
    python = separators.install("spleeter") / "bin" / "python"
    processes.run([python, "-P", PEER, *arguments], separators.Spleeter.offline(folder))


def seeded_checkpoint(folder: Path) -> Path:
    """Has TensorFlow write a four-stem checkpoint below `folder`, and returns its data file."""
    _spleeter(folder, "seed")
    data = folder / "4stems" / DATA_FILE
    size = data.stat().st_size
    if size != _built_in("spleeter-4stems")["weights"]["bytes"]:
        raise CheckError(f"TensorFlow wrote {size:,} bytes, unlike the published checkpoint.")
    return data


def _four_stems(folder: Path) -> Case:
    def reference(samples: Samples) -> Mapping[str, Samples]:
        np.save(folder / "mixture.npy", samples)
        _spleeter(folder, "separate", folder / "mixture.npy", folder / "stems.npz")
        with np.load(folder / "stems.npz") as stems:
            return dict(stems)

    checkpoint = seeded_checkpoint(folder).parent
    built_in = _built_in("spleeter-4stems")
    graph = Path(shutil.copy(spleeter_graph.FOLDER / built_in["graph"]["file"], checkpoint))
    keys = {key: built_in[key] for key in ("family", "sample_rate", "channels", "stems", "rest")}
    host = _built_in("spleeter-2stems-stock")["host"]
    sha256 = hashlib.sha256((checkpoint / DATA_FILE).read_bytes()).hexdigest()
    cached = folder / "home/models" / sha256
    cached.mkdir(parents=True)
    shutil.copy(checkpoint / DATA_FILE, cached)
    keys |= {"host": host, "weights": {"name": DATA_FILE, "sha256": sha256}}
    descriptor = descriptors.describe("seeded-4stems", graph, keys)
    return Case(
        descriptors.write(descriptor, checkpoint),
        built_in["sample_rate"],
        built_in["channels"],
        2 * host["chunk_frames"] * host["fft_hop"] + 54_321,
        reference,
        environment={"STEMLINE_HOME": str(folder / "home")},
        mutations={
            "the stems in reverse": lambda d: d["stems"].reverse(),
            "centred chunks": lambda d: d["host"].update(centred=True),
        },
    )


CASES: dict[str, Builder] = {"spleeter-4stems": _four_stems}
