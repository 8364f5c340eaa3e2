"""Compares Open-Unmix with the Separator of the package openunmix.

That package processes a whole track at once. So the stems must match on a single chunk, with no
overlap.
"""

import argparse
import json
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import openunmix
import torch
from openunmix.model import OpenUnmix, Separator

from stemline_models import descriptors
from stemline_models.export import open_unmix as exporter
from stemline_tools.audio import Samples
from stemline_tools.nets import stored
from stemline_tools.nets.case import Builder, Case

RATE_HZ = 44_100


@dataclass(frozen=True)
class Variant:
    targets: Sequence[str] = ("bass", "drums", "other", "vocals")
    iterations: int = 1
    soft_mask: bool = False
    residual: bool = False
    channels: int = 2
    fft_size: int = 1024
    hidden: int = 32
    unidirectional: bool = False
    chunk_frames: int = exporter.CHUNK_FRAMES
    wiener_frames: int = 300
    precision: torch.dtype = torch.float32


def _seed(net: OpenUnmix, targets: int) -> OpenUnmix:
    """Moves every tensor off its default, and has the masks add up to about 1."""
    net.freeze()
    for norm in (net.bn1, net.bn2, net.bn3):
        norm.weight.uniform_(1, 3)
        norm.bias.normal_(0, 0.1)
        norm.running_mean.normal_(0, 0.1)
        norm.running_var.uniform_(0.5, 1.5)
    for name, tensor in net.lstm.named_parameters():
        tensor.mul_(3 if name.startswith("weight") else 1)
    net.input_mean.uniform_(-1, 0)
    net.input_scale.uniform_(0.1, 0.5)
    net.output_scale.uniform_(0.3 / targets, 0.6 / targets)
    net.output_mean.uniform_(0.5 / targets, 1.5 / targets)
    return net


def _separator(variant: Variant) -> Separator:
    bins = variant.fft_size // 2 + 1
    nets = {
        target: OpenUnmix(
            nb_bins=bins,
            nb_channels=variant.channels,
            hidden_size=variant.hidden,
            unidirectional=variant.unidirectional,
            max_bin=3 * bins // 4,
        )
        for target in variant.targets
    }
    return Separator(
        nets,
        niter=variant.iterations,
        softmask=variant.soft_mask,
        residual=variant.residual,
        n_fft=variant.fft_size,
        n_hop=variant.fft_size // 4,
        nb_channels=variant.channels,
        wiener_win_len=variant.wiener_frames,
    )


def _export(separator: Separator, name: str, folder: Path, arguments: Sequence[str]) -> Path:
    """Seeds the models, and exports them from files named as the authors' are."""
    with tempfile.TemporaryDirectory() as checkpoints:
        for target, net in separator.target_models.items():
            state = _seed(net, separator.nb_targets).state_dict()
            torch.save(state, Path(checkpoints, f"{target}-0123abcd.pth"))
        stft = {"sample_rate": RATE_HZ, "nfft": separator.stft.n_fft, "nhop": separator.stft.n_hop}
        if stft != exporter.PUBLISHED_STFT:
            Path(checkpoints, "separator.json").write_text(json.dumps(stft))
        parser = argparse.ArgumentParser()
        exporter.add_arguments(parser)
        common = argparse.Namespace(name=name, output=folder)
        return exporter.run(parser.parse_args([checkpoints, *arguments], common))


def _case(
    name: str,
    folder: Path,
    variant: Variant,
    separator: Separator | None = None,
    *,
    by_option: bool = False,
) -> Case:
    """With `by_option`, the iterations come from --wiener and not from the descriptor."""
    authors = _separator(variant) if separator is None else separator
    wiener = [f"--wiener={variant.iterations}"]
    arguments = ["--soft-mask"] * variant.soft_mask + ["--residual"] * variant.residual
    file = _export(authors, name, folder, arguments if by_option else arguments + wiener)
    descriptor = json.loads(file.read_text())
    descriptor["host"] |= {"chunk_frames": variant.chunk_frames, "overlap_frames": 0}
    if variant.wiener_frames != Variant.wiener_frames:
        descriptor["host"]["wiener_frames"] = variant.wiener_frames

    def reference(samples: Samples) -> Mapping[str, Samples]:
        mixture = torch.from_numpy(samples.T)[None].to(variant.precision)
        stems = authors.to_dict(authors.to(variant.precision)(mixture))
        return {stem: signal[0].T.float().numpy() for stem, signal in stems.items()}

    return Case(
        descriptors.write(descriptor, folder),
        RATE_HZ,
        variant.channels,
        (variant.chunk_frames - 1) * authors.stft.n_hop,
        reference,
        options=wiener if by_option else (),
    )


def _with_long(case: Case) -> Case:
    """Also reports the difference over several chunks, which overlap as the exporter has them."""
    descriptor = json.loads(case.descriptor.read_text()) | {"name": "overlapping"}
    descriptor["host"]["overlap_frames"] = exporter.OVERLAP_FRAMES
    file = descriptors.write(descriptor, case.descriptor.parent)
    return replace(case, long_frames=3 * case.frames + 12_345, long_descriptor=file)


def _default(folder: Path) -> Case:
    return replace(
        _with_long(_case("open-unmix", folder, Variant())),
        mutations={
            "the stems in reverse": lambda d: d["stems"].reverse(),
            "no centring": lambda d: d["host"].update(centred=False),
            "Wiener blocks of 200 frames": lambda d: d["host"].update(wiener_frames=200),
            "no Wiener filter": lambda d: d["host"].update(wiener_iterations=0),
        },
    )


def _full(folder: Path) -> Case:
    umxhq = openunmix.umxhq(targets=list(Variant.targets), pretrained=False)
    return _with_long(_case("open-unmix", folder, Variant(), umxhq))


def _builder(variant: Variant, *, by_option: bool = False) -> Builder:
    return lambda folder: _case("open-unmix", folder, variant, by_option=by_option)


CASES: dict[str, Builder] = {
    "open-unmix": _default,
    "open-unmix-wiener-0": _builder(Variant(iterations=0)),
    "open-unmix-wiener-2": _builder(Variant(iterations=2), by_option=True),
    "open-unmix-soft-mask": _builder(Variant(soft_mask=True)),
    # The authors' atan2 overwrites with 1 each bin of the mixture that is exactly 0, and their
    # residual keeps it. In float32, a few bins of real music round to 0.
    "open-unmix-residual": _builder(
        Variant(targets=("drums", "vocals"), residual=True, precision=torch.float64)
    ),
    "open-unmix-full": _full,
}


def write_fixtures(folder: Path) -> None:
    tiny = Variant(("other", "vocals"), fft_size=32, hidden=4, chunk_frames=41, wiener_frames=16)
    variants = {
        "unfiltered": replace(tiny, iterations=0),
        "filtered": tiny,
        "soft-mask": replace(tiny, soft_mask=True, iterations=2),
        "residual": replace(tiny, targets=("vocals",), residual=True),
        "mono": replace(tiny, channels=1, unidirectional=True),
    }
    for name, variant in variants.items():
        stored.store(_case(name, folder, variant))
