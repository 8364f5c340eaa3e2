"""HTDemucs, against the demucs package."""

import json
import tempfile
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import yaml
from demucs.htdemucs import HTDemucs
from torch import nn

from stemline_models import descriptors
from stemline_models.descriptors import Descriptor
from stemline_models.export import demucs_bag, htdemucs
from stemline_tools.checks import CheckError
from stemline_tools.nets.case import Builder, Case
from stemline_tools.nets.cases._demucs import STEMS, reference, save
from stemline_tools.nets.cases._waveform import export, reverse_stems, with_processing
from stemline_tools.nets.stored import store

RATE_HZ = 44_100
FRAMES = 160_001  # Two whole chunks of the small model, and two short ones.
PUBLISHED_MILLIONS = 42.0


def _small(stems: list[str]) -> nn.Module:
    return HTDemucs(
        stems,
        channels=8,
        bottom_channels=32,
        dconv_mode=3,
        dconv_comp=4,
        t_layers=2,
        t_heads=2,
        segment=Fraction(3, 2),
    )


def _single(model: nn.Module, folder: Path, stft: str, frames: int = FRAMES) -> Case:
    descriptor = export(htdemucs, "htdemucs", folder, save(model, folder, "net"), "--stft", stft)
    return Case(descriptor, RATE_HZ, 2, frames, reference("net", folder))


def _inside(folder: Path) -> Case:
    mutations = {
        "a flat window": with_processing(window="rectangular"),
        "the stems reversed": reverse_stems,
    }
    return replace(_single(_small(STEMS), folder, "inside"), mutations=mutations)


def _outside(folder: Path) -> Case:
    mutations = {
        "the older padding": with_processing(old_padding=True),
        "another overlap": with_processing(overlap=0.3),
    }
    return replace(_single(_small(STEMS), folder, "outside"), mutations=mutations)


def _six_stems(folder: Path) -> Case:
    """Also with a shorter segment and more overlap."""
    return replace(
        _single(_small([*STEMS, "guitar", "piano"]), folder, "inside"),
        reference=reference("net", folder, segment=1.15, overlap=0.4),
        options=["--segment=1.15", "--overlap=0.4"],
    )


def _swap_weights(descriptor: Descriptor) -> None:
    first, second = descriptor["members"][:2]
    first["weights"], second["weights"] = second["weights"], first["weights"]


def _fine_tuned(folder: Path) -> Case:
    """The published recipe, with small models under its signatures."""
    recipe = demucs_bag.PUBLISHED["htdemucs_ft"].read_text()
    (folder / "bag.yaml").write_text(recipe)
    for signature in yaml.safe_load(recipe)["models"]:
        save(_small(STEMS), folder, signature)
    descriptor = export(demucs_bag, "ft", folder, "htdemucs_ft", folder)
    mutations = {"two nets swapped": _swap_weights}
    return Case(descriptor, RATE_HZ, 2, FRAMES, reference("bag", folder), mutations=mutations)


def _full(folder: Path) -> Case:
    model = HTDemucs(STEMS, bottom_channels=512, dconv_mode=3, segment=Fraction(39, 5), t_layers=5)
    millions = round(sum(weights.numel() for weights in model.parameters()) / 1e6, 1)
    if millions != PUBLISHED_MILLIONS:
        raise CheckError(f"The net has {millions}M parameters, not {PUBLISHED_MILLIONS}M.")
    return _single(model, folder, "outside", 690_001)  # Two whole chunks and half of a third.


CASES: dict[str, Builder] = {
    "htdemucs-inside": _inside,
    "htdemucs-outside": _outside,
    "htdemucs-6s": _six_stems,
    "htdemucs-ft": _fine_tuned,
    "htdemucs-full": _full,
}


def write_fixtures(folder: Path) -> None:
    model = HTDemucs(
        ["vocals", "other"],
        channels=8,
        depth=1,
        nfft=32,
        dconv_mode=0,
        t_layers=1,
        t_heads=1,
        t_hidden_scale=1,
        samplerate=8000,
        segment=Fraction(250, 8000),
    )
    with tempfile.TemporaryDirectory() as scratch:
        checkpoint = save(model, Path(scratch), "net")
        for stft in ("inside", "outside"):
            descriptor = export(htdemucs, stft, folder, checkpoint, "--stft", stft)
            store(Case(descriptor, 8000, 2, 601, reference("net", Path(scratch))))
        tuned = descriptors.write(json.loads(descriptor.read_text()) | {"name": "tuned"}, folder)
        store(
            Case(tuned, 8000, 2, 601, reference("net", Path(scratch), segment=0.0251, overlap=0.5))
        )
