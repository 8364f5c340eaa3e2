"""What the cases of the waveform family share."""

import argparse
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

from stemline_models.descriptors import Descriptor


def export(exporter: ModuleType, name: str, folder: Path, *words: object) -> Path:
    """Runs an exporter on a command line's words, and returns the descriptor."""
    parser = argparse.ArgumentParser()
    exporter.add_arguments(parser)
    common = argparse.Namespace(name=name, output=folder)
    descriptor: Path = exporter.run(parser.parse_args([str(word) for word in words], common))
    return descriptor


def with_host(**keys: object) -> Callable[[Descriptor], None]:
    return lambda descriptor: descriptor["host"].update(keys)


def reverse_stems(descriptor: Descriptor) -> None:
    descriptor["net_stems"] = descriptor["stems"][::-1]
