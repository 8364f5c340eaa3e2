"""Exports BS-RoFormer and Mel-RoFormer, and compares their stems with MSST's."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from msst.models.bs_roformer import BSRoformer, MelBandRoformer

from stemline_models.export import roformer
from stemline_tools.audio import Samples
from stemline_tools.nets.case import Builder, Case
from stemline_tools.nets.cases._spectral import (
    export,
    msst_stems,
    reverse_stems,
    store_small,
    with_processing,
)

RATE_HZ = 44_100
NARROW = {
    "dim": 8,
    "depth": 1,
    "stereo": True,
    "time_transformer_depth": 1,
    "freq_transformer_depth": 1,
    "dim_head": 4,
    "heads": 2,
    "mlp_expansion_factor": 1,
    "mask_estimator_depth": 1,
}
TINY_STFT = {"stft_n_fft": 32, "stft_win_length": 32, "stft_hop_length": 7}
MUTATIONS = {
    "a Hann window": with_processing(window="hann", fade=None),
    "zeros beyond the ends": with_processing(padding="zero"),
    "one reflection at the end": with_processing(padding="reflect"),
}


def _case(target: Path, keys: Mapping[str, Any], chunk: int, num_overlap: int) -> Case:
    """A model of one stem gives the vocals, and one of more gives all of its instruments."""
    keys = NARROW | dict(keys)
    net = (MelBandRoformer if "num_bands" in keys else BSRoformer)(**keys).eval()
    single = net.num_stems == 1
    config = {
        "audio": {"sample_rate": RATE_HZ, "chunk_size": chunk},
        "model": keys,
        "training": {
            "instruments": ["vocals", "other"],
            "target_instrument": "vocals" if single else None,
        },
        "inference": {"num_overlap": num_overlap, "batch_size": 1},
    }

    def reference(mixture: Samples) -> dict[str, Samples]:
        stems = msst_stems(net, config, mixture)
        return {"other": mixture - stems["vocals"]} | stems

    descriptor = export(roformer.run, net.state_dict(), config, target)
    return Case(descriptor, RATE_HZ, 2, 2 * chunk + chunk // 5, reference)


def _mel(folder: Path) -> Case:
    """Uses the STFT, bands and processing settings of mel_band_roformer_kim."""
    keys = {"num_bands": 60, "stft_hop_length": 441}
    mutations = MUTATIONS | {"the lowest bin left in": with_processing(zero_output_bins=0)}
    return replace(_case(folder / "roformer-mel", keys, 441 * 40, 2), mutations=mutations)


def _band_split(folder: Path) -> Case:
    """Uses the options that change the forward pass, and a chunk with a partial last hop."""
    keys = {
        "num_stems": 2,
        "depth": 2,
        "skip_connection": True,
        "linear_transformer_depth": 1,
        "stft_normalized": True,
    }
    mutations = MUTATIONS | {"the stems swapped": reverse_stems}
    return replace(_case(folder / "roformer-bs", keys, 17_000, 3), mutations=mutations)


CASES: dict[str, Builder] = {"roformer-mel": _mel, "roformer-bs": _band_split}


def write_fixtures(folder: Path) -> None:
    keys = TINY_STFT | {"freqs_per_bands": (5, 12), "num_stems": 2}
    store_small(_case(folder / "band-split", keys, 7 * 60, 2))
