"""Write stand-ins for the built-in models whose trained weights are not on PyPI.

A stand-in has the published architecture, size and export, with seeded weights. Its descriptor is
the built-in one, except for the source and hash of the file. Run it with --model FOLDER/NAME.json.
"""

import argparse
import hashlib
import json
import shutil
import warnings
import zlib
from collections.abc import Callable
from pathlib import Path

import torch

from stemline_models import descriptors
from stemline_models.descriptors import Descriptor
from stemline_tools import spleeter_graph
from stemline_tools.checks import CheckError
from stemline_tools.nets.cases import spleeter
from stemline_tools.nets.stand_ins import htdemucs, mdx, roformer

SIZE_TOLERANCE = 0.02

WRITERS: dict[str, Callable[[Descriptor, Path], None]] = {
    "waveform": htdemucs.write,
    "planes": mdx.write,
    "interleaved": roformer.write,
}


def _built_in(name: str) -> Descriptor:
    return dict(json.loads((spleeter_graph.FOLDER / f"{name}.json").read_text()))


def _sha256(file: Path) -> str:
    with file.open("rb") as data:
        return hashlib.file_digest(data, "sha256").hexdigest()


def _write_graph(descriptor: Descriptor, folder: Path) -> None:
    published = descriptor["graph"]
    graph = folder / published["file"]
    torch.manual_seed(zlib.crc32(descriptor["name"].encode()))
    WRITERS[descriptor["host"].get("layout", descriptor["family"])](descriptor, graph)
    megabytes = graph.stat().st_size / 1e6
    expected = published.get("megabytes") or published["bytes"] / 1e6
    print(f"{graph.name} has {megabytes:.1f} MB, and the published file {expected:.0f} MB.")
    if abs(megabytes / expected - 1) > SIZE_TOLERANCE:
        raise CheckError(f"{graph.name} does not have the published size.")
    descriptor["graph"] = {"file": graph.name, "sha256": _sha256(graph)}


def _write_checkpoint(descriptor: Descriptor, folder: Path) -> None:
    """Spleeter's graph is Stemline's own, so only the checkpoint needs a stand-in."""
    data = shutil.copy(spleeter.seeded_checkpoint(folder), folder)
    shutil.copy(spleeter_graph.FOLDER / descriptor["graph"]["file"], folder)
    descriptor["weights"] |= {"sha256": _sha256(Path(data)), "sources": []}


def write(name: str, folder: Path) -> None:
    """Does nothing if the folder has the stand-in already."""
    if (folder / f"{name}.json").exists():
        return
    descriptor = _built_in(name)
    if "members" in descriptor:
        for member in descriptor["members"]:
            write(member["model"], folder)
            member["model"] += ".json"
    elif "weights" in descriptor:
        _write_checkpoint(descriptor, folder)
    else:
        _write_graph(descriptor, folder)
    descriptors.write(descriptor, folder)


def main() -> None:
    built_in = sorted(file.stem for file in spleeter_graph.FOLDER.glob("*.json"))
    names = [name for name in built_in if _built_in(name)["checked"] == "random"]
    parser = argparse.ArgumentParser(prog="scripts/tool stand-ins", description=__doc__)
    parser.add_argument("folder", metavar="FOLDER", type=Path)
    parser.add_argument("names", metavar="MODEL", nargs="*", help="default: " + ", ".join(names))
    arguments = parser.parse_args()
    for name in set(arguments.names) - set(names):
        parser.error(f"there is no stand-in for {name}")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    # The tracer warns of each size that it fixes, as it did for the publishers.
    warnings.simplefilter("ignore")
    for name in arguments.names or names:
        write(name, arguments.folder.resolve())


main()
