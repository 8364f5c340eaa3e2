"""Export a BS-RoFormer or Mel-RoFormer from its checkpoint and its MSST configuration."""

import argparse
from pathlib import Path

import torch
from msst.models.bs_roformer import BSRoformer, MelBandRoformer
from rotary_embedding_torch import RotaryEmbedding
from torch import Tensor, nn

from stemline_models.export import _msst, _msst_config


class Core(nn.Module):
    """A RoFormer without its STFT: [batch, row, frame, 2] to [batch, stem, row, frame, 2]."""

    def __init__(self, model: nn.Module) -> None:
        super().__init__()
        self.net = model
        self.mel = isinstance(model, MelBandRoformer)
        if self.mel:
            # Mel bands overlap, and a bin's mask is the mean over the bands that contain the bin.
            rows = model.freq_indices
            self.mean = _msst.SumOfBands(rows.tolist(), 1 / rows.bincount()[rows])
        for module in model.modules():
            if isinstance(module, RotaryEmbedding):
                module.cache_if_possible = False  # A trace cannot follow writes to a cache.

    def forward(self, spectrum: Tensor) -> Tensor:
        if self.mel:
            spectrum = spectrum.index_select(1, self.net.freq_indices)
        x = self.net.band_split(spectrum.transpose(1, 2).flatten(2))
        frames, bands, width = map(int, x.shape[1:])
        earlier: list[Tensor] = []
        for *linear, over_time, over_bands in self.net.layers:
            for transformer in linear:
                x = transformer(x.flatten(1, 2)).reshape(-1, frames, bands, width)
            x = sum(earlier, x).transpose(1, 2)
            x = over_time(x.reshape(-1, frames, width)).reshape(-1, bands, frames, width)
            x = over_bands(x.transpose(1, 2).reshape(-1, bands, width))
            x = x.reshape(-1, frames, bands, width)
            if self.net.skip_connection:
                earlier.append(x)
        if not self.mel:
            x = self.net.final_norm(x)
        rows = int(spectrum.shape[1])
        masks = [head(x).reshape(-1, frames, rows, 2) for head in self.net.mask_estimators]
        if self.mel:
            masks = [self.mean(mask) for mask in masks]
        return torch.stack(masks, dim=1).transpose(2, 3)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    _msst.add_arguments(parser)
    parser.add_argument("--config", required=True, type=Path, help="the checkpoint's YAML file")


def run(arguments: argparse.Namespace) -> Path:
    config = _msst_config.read(arguments.config)
    keys = _msst_config.setting(config, "model")
    rate_hz = _msst_config.setting(config, "audio.sample_rate")
    default_chunk = _msst_config.setting(config, "inference.chunk_size", "audio.chunk_size")
    num_overlap = _msst_config.setting(config, "inference.num_overlap")
    instruments = _msst_config.setting(config, "training.instruments")
    mel = "num_bands" in keys or "sample_rate" in keys
    model = _msst.load(MelBandRoformer if mel else BSRoformer, keys, arguments.checkpoint)

    size, hop = model.stft_kwargs["n_fft"], model.stft_kwargs["hop_length"]
    if model.stft_kwargs["win_length"] != size:
        raise ValueError("Stemline runs only models whose stft_win_length equals stft_n_fft.")
    estimated = instruments
    if model.num_stems != len(instruments):
        estimated = [_msst_config.setting(config, "training.target_instrument")]
    if model.num_stems != len(estimated):
        raise ValueError(
            f"The model has {model.num_stems} stems, but its instruments are {estimated}."
        )
    samples = _msst_config.chunk_samples(arguments.segment, default_chunk, rate_hz, size, hop)
    return _msst.write(
        Core(model),
        {
            "sample_rate": rate_hz,
            "channels": model.audio_channels,
            **_msst_config.stem_keys(instruments, estimated),
            "standardise": bool(config["inference"].get("normalize")),
            "host": {
                "fft_size": size,
                "fft_hop": hop,
                "bins": size // 2 + 1,
                **({"normalise": "size"} if model.stft_kwargs["normalized"] else {}),
                "zero_output_bins": int(model.zero_dc),
                **_msst_config.chunking(samples, num_overlap),
            },
        },
        arguments,
    )
