"""Export Bandit v2, which splits a soundtrack into speech, music and effects."""

import argparse
from pathlib import Path
from typing import Any

import torch
from msst.models.bandit_v2.bandit import Bandit
from torch import Tensor, nn

from stemline_models.export import _msst, _msst_config

# The settings in which the published models differ from the class's defaults. The authors'
# model configurations omit the keys in DATA.
DATA = {"fs": 48_000, "stems": ["speech", "music", "sfx"]}
PUBLISHED = {"in_channels": 1, "n_sqm_modules": 8, "rnn_type": "GRU", "pad_mode": "reflect"}
CHUNK_S = 8
OVERLAP = 7 / 8


class Core(nn.Module):
    """Bandit without its STFT: [batch, bin, frame, 2] to [batch, stem, bin, frame, 2]."""

    def __init__(self, model: nn.Module) -> None:
        super().__init__()
        self.net = model
        self.bands = model.band_specs.get_band_specs()
        bins = [index for low, high in self.bands for index in range(low, high)]
        self.sums = nn.ModuleList(
            _msst.SumOfBands(
                bins,
                torch.cat([head.get_buffer(f"freq_weights/{b}") for b in range(len(self.bands))])
                if head.use_freq_weights
                else torch.ones(len(bins)),
            )
            for head in model.mask_estim.values()
        )

    def forward(self, spectrum: Tensor) -> Tensor:
        spectrum = spectrum.transpose(1, 2)
        frames = int(spectrum.shape[1])
        encoders = zip(self.net.band_split.norm_fc_modules, self.bands, strict=True)
        x = torch.stack(
            [
                layer.combined(spectrum[:, :, low:high].flatten(2))
                for layer, (low, high) in encoders
            ],
            1,
        )
        bands = self.net.tf_model.seqband(x).unbind(1)
        masks = []
        for head, add_up in zip(self.net.mask_estim.values(), self.sums, strict=True):
            parts = [layer.combined(band) for layer, band in zip(head.norm_mlp, bands, strict=True)]
            rows = torch.cat(parts, dim=2)
            masks.append(add_up(rows.reshape(-1, frames, int(rows.shape[2]) // 2, 2)))
        return torch.stack(masks, dim=1).transpose(2, 3)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _msst.add_arguments(parser)
    parser.add_argument(
        "--config",
        type=Path,
        help="the authors' or MSST's YAML file (default: the published model's settings)",
    )


def run(arguments: argparse.Namespace) -> Path:
    config: _msst_config.Config = {"kwargs": PUBLISHED}
    if arguments.config:
        config = _msst_config.read(arguments.config)
    keys: dict[str, Any] = DATA | _msst_config.setting(config, "kwargs")
    model = _msst.load(Bandit, keys, arguments.checkpoint)
    stft = model.stft
    if not (
        model.in_channels == 1
        and keys.get("complex_mask", True)
        and stft.center
        and stft.pad_mode == "reflect"
        and torch.equal(stft.window, torch.hann_window(stft.n_fft))
        and isinstance(stft.normalized, bool)
    ):
        raise ValueError(
            "Stemline runs only mono Bandit models with complex masks. The STFT must be centered,"
            " with a Hann window of n_fft samples and the pad_mode reflect."
        )

    from_msst = "num_overlap" in (config.get("inference") or {})
    default_chunk = CHUNK_S * keys["fs"]
    if from_msst:
        default_chunk = _msst_config.setting(config, "inference.chunk_size", "audio.chunk_size")
    size, hop = stft.n_fft, stft.hop_length
    samples = _msst_config.chunk_samples(arguments.segment, default_chunk, keys["fs"], size, hop)
    chunking = (
        _msst_config.chunking(samples, config["inference"]["num_overlap"])
        if from_msst
        else {"chunk_samples": samples, "overlap": OVERLAP, "window": "hann", "padding": "reflect"}
    )
    return _msst.write(
        Core(model),
        {
            "sample_rate": keys["fs"],
            "channels": 1,
            **_msst_config.stem_keys(model.stems, model.stems),
            "standardise": from_msst and bool(config["inference"].get("normalize")),
            "host": {
                "fft_size": size,
                "fft_hop": hop,
                "bins": size // 2 + 1,
                **({"normalise": "window"} if stft.normalized else {}),
                **chunking,
            },
        },
        arguments,
    )
