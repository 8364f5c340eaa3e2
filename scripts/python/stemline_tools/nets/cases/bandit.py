"""Bandit v2, through the exporter, against its code in MSST's package.

The authors' chunking is in no package. splifft's is the same away from a track's ends, so it stands
in, on a track that is mirrored beforehand as the authors do it.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import torch
from msst.models.bandit_v2.bandit import Bandit
from splifft.core import generate_chunks, stitch_chunks
from torch import nn

from stemline_models.export import bandit
from stemline_tools.audio import Samples
from stemline_tools.nets.case import Builder, Case
from stemline_tools.nets.cases._spectral import (
    export,
    msst_stems,
    reverse_stems,
    store_small,
    with_processing,
)

RATE_HZ = 48_000
HOPS_IN_A_CHUNK = 8
NARROW = bandit.PUBLISHED | {"n_sqm_modules": 1, "emb_dim": 4, "rnn_dim": 4, "mlp_dim": 4}


def _cross_faded(net: nn.Module, chunk: int, mixture: Samples) -> dict[str, Samples]:
    hop = chunk // HOPS_IN_A_CHUNK
    track = nn.functional.pad(torch.from_numpy(mixture.T), (chunk, chunk), mode="reflect")
    made = [net(batch.contiguous()) for batch in generate_chunks(track, chunk, hop, 16)]
    stems = stitch_chunks(
        made, len(net.stems), chunk, hop, track.shape[1], window=torch.hann_window(chunk)
    )
    return dict(zip(net.stems, stems[..., chunk:-chunk].transpose(1, 2).numpy(), strict=True))


def _as_the_authors(target: Path, keys: Mapping[str, Any], chunk: int, channels: int) -> Case:
    net = Bandit(**bandit.DATA, **keys).eval()
    checkpoint = {"state_dict": {f"model.{k}": v for k, v in net.state_dict().items()}, "epoch": 1}
    config = {"cls": "Bandit", "kwargs": dict(keys)}
    return Case(
        export(bandit.run, checkpoint, config, target, chunk / RATE_HZ),
        RATE_HZ,
        channels,
        2 * chunk + chunk // 5,
        lambda mixture: _cross_faded(net, chunk, mixture),
    )


def _authors(folder: Path) -> Case:
    mutations = {
        "a triangular window": with_processing(window="triangular"),
        "zeros beyond the ends": with_processing(padding="zero"),
        "torch.stft's normalising": with_processing(normalise="size"),
        "the stems swapped": reverse_stems,
    }
    return replace(_as_the_authors(folder / "bandit", NARROW, 512 * 24, 2), mutations=mutations)


def _in_msst(folder: Path) -> Case:
    keys = bandit.DATA | NARROW | {"n_bands": 8}
    net = Bandit(**keys).eval()
    config = {
        "audio": {"chunk_size": 512 * 24},
        "kwargs": keys,
        "training": {"instruments": net.stems},
        "inference": {"num_overlap": 4, "batch_size": 1},
    }
    return Case(
        export(bandit.run, net.state_dict(), config, folder / "bandit-msst"),
        RATE_HZ,
        2,
        30_001,
        lambda mixture: msst_stems(net, config, mixture),
    )


CASES: dict[str, Builder] = {"bandit": _authors, "bandit-msst": _in_msst}


def write_fixtures(folder: Path) -> None:
    keys = NARROW | {"n_bands": 3, "n_fft": 32, "win_length": 32, "hop_length": 8}
    store_small(_as_the_authors(folder / "cinema", keys, 8 * 40, 2))
