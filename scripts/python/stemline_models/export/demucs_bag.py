"""Export a bag (an ensemble) of Demucs models, such as mdx or mdx_extra_q, from local files."""

import argparse
from pathlib import Path
from typing import Any

import yaml
from demucs.apply import BagOfModels
from demucs.pretrained import REMOTE_ROOT
from demucs.repo import LocalRepo, ModelLoadingError, check_checksum

from stemline_models import descriptors
from stemline_models.export import _demucs

PUBLISHED = {file.stem: file for file in sorted(REMOTE_ROOT.glob("*.yaml"))}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("bag", metavar="BAG", help=f"FILE.yaml, or one of {', '.join(PUBLISHED)}")
    parser.add_argument(
        "checkpoints", metavar="FOLDER", type=Path, help="the folder with the bag's .th files"
    )


def run(arguments: argparse.Namespace) -> Path:
    recipe = _read_recipe(PUBLISHED.get(arguments.bag, Path(arguments.bag)))
    signatures = [str(signature) for signature in recipe["models"]]
    models = [_demucs.load(file) for file in _find(signatures, arguments.checkpoints)]
    try:
        bag = BagOfModels(models, recipe.get("weights"), recipe.get("segment"))
    except AssertionError as error:
        raise ValueError(
            "all models in the bag must have the same stems, sample rate and channels,"
            " and a weight for each stem."
        ) from error
    members = []
    for signature, model, weights in zip(signatures, bag.models, bag.weights, strict=True):
        file = _demucs.write(model, f"{arguments.name}-{signature}", arguments.output)
        by_stem = zip(bag.sources, weights, strict=True)
        members.append({"model": file.name, "weights": {s: w for s, w in by_stem if w}})
    keys = {"family": "ensemble", **_demucs.stems_of(bag), "members": members}
    return descriptors.write(descriptors.describe(arguments.name, None, keys), arguments.output)


def _read_recipe(file: Path) -> dict[str, Any]:
    try:
        recipe = yaml.safe_load(file.read_text())
    except yaml.YAMLError as error:
        raise ValueError(f"{file} is not valid YAML: {error}") from error
    if not isinstance(recipe, dict) or not isinstance(recipe.get("models"), list):
        raise ValueError(f"{file} does not describe a bag: it needs a list named `models`.")
    return recipe


def _find(signatures: list[str], folder: Path) -> list[Path]:
    """Finds SIGNATURE.th or SIGNATURE-HASH.th, where HASH is the start of the file's SHA-256."""
    try:
        files: dict[str, Path] = LocalRepo(folder).list_model()
        if missing := [signature for signature in signatures if signature not in files]:
            raise ValueError(
                f"{folder} has no .th file for {', '.join(missing)}. Add the missing files."
            )
        for signature in signatures:
            if digest := files[signature].stem.removeprefix(signature).removeprefix("-"):
                check_checksum(files[signature], digest)
    except ModelLoadingError as error:
        raise ValueError(str(error)) from error
    return [files[signature] for signature in signatures]
