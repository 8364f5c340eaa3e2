"""What the cases of the waveform family share."""

import argparse
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

from stemline_models.descriptors import Descriptor


def export(exporter: ModuleType, name: str, folder: Path, *arguments: object) -> Path:
    """Runs an exporter with command-line arguments, and returns the descriptor's path."""
    parser = argparse.ArgumentParser()
    exporter.add_arguments(parser)
    common = argparse.Namespace(name=name, output=folder)
    descriptor: Path = exporter.run(parser.parse_args([str(word) for word in arguments], common))
    return descriptor


def with_processing(**keys: object) -> Callable[[Descriptor], None]:
    return lambda descriptor: descriptor["host"].update(keys)


def reverse_stems(descriptor: Descriptor) -> None:
    descriptor["net_stems"] = descriptor["stems"][::-1]
