"""Compares MDX-Net with audio-separator's copy of Ultimate Vocal Remover's model and processing."""

import importlib
import logging
import sys
import types
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import torch
from audio_separator.separator.uvr_lib_v5.mdxnet import ConvTDFNet

from stemline_models import descriptors
from stemline_models.export._msst import trace
from stemline_tools.audio import Samples
from stemline_tools.nets.case import Builder, Case
from stemline_tools.nets.cases._spectral import store_small, with_processing

RATE_HZ = 44_100
COMPENSATE = 1.021
DEMIX_OVERLAP = 0.25  # audio-separator's default.


@dataclass(frozen=True)
class Size:
    n_fft: int
    hop: int
    dim_f: int
    dim_t: int
    growth: int = 4
    blocks: int = 3

    @property
    def chunk(self) -> int:
        return self.hop * (self.dim_t - 1)

    @property
    def kept(self) -> int:
        return self.chunk - self.n_fft


TINY = Size(60, 16, 24, 32, growth=2)
SMALL = Size(5120, 1024, 256, 32)
FULL = Size(7680, 1024, 3072, 256, growth=8, blocks=5)


def _write_graph(size: Size, graph: Path) -> None:
    shape = {"dim_c": 4, "dim_f": size.dim_f, "dim_t": size.dim_t}
    layers = {"num_blocks": size.blocks, "l": 1, "g": size.growth, "k": 3, "bn": 8, "bias": True}
    # "adamw" chooses group norms, which keep random weights from overflowing.
    net = ConvTDFNet(
        "vocals", 0, "adamw", n_fft=size.n_fft, hop_length=size.hop, overlap=0, **shape, **layers
    )
    # Brings the stem to about the level of music.
    net.final_conv[0].weight.data *= 0.3 * size.n_fft / size.dim_f**0.5
    trace(net, (1, *shape.values()), ("input", "output"), graph)


def _host(size: Size, graph: Path, denoise: bool) -> Any:  # noqa: ANN401
    # It imports onnx2torch, and so torchvision, but needs them only for other sizes of chunk.
    sys.modules.setdefault("onnx2torch", types.ModuleType("onnx2torch"))
    module = importlib.import_module("audio_separator.separator.architectures.mdx_separator")
    host = module.MDXSeparator(
        {
            "logger": logging.getLogger(__name__),
            "log_level": logging.WARNING,
            "torch_device": torch.device("cpu"),
            "onnx_execution_provider": ["CPUExecutionProvider"],
            "model_name": graph.stem,
            "model_path": str(graph),
            "model_data": {
                "compensate": COMPENSATE,
                "mdx_dim_f_set": size.dim_f,
                "mdx_dim_t_set": size.dim_t.bit_length() - 1,
                "mdx_n_fft_scale_set": size.n_fft,
            },
        },
        {
            "segment_size": size.dim_t,
            "hop_length": size.hop,
            "overlap": DEMIX_OVERLAP,
            "enable_denoise": denoise,
        },
    )
    host.initialize_model_settings()
    return host


def _case(
    name: str, size: Size, folder: Path, *, denoise: bool = False, demix: bool = False
) -> Case:
    """With `demix`, chunks cross-fade as in audio-separator; else they are trimmed and joined."""
    graph = folder / f"{name}.onnx"
    _write_graph(size, graph)
    host = _host(size, graph, denoise)

    def reference(mixture: Samples) -> dict[str, Samples]:
        if demix:
            made = host.demix(mixture.T)
        else:
            chunks, padding = host.initialize_mix(mixture.T)
            kept = [host.run_model(chunk[None])[0, :, host.trim : -host.trim] for chunk in chunks]
            made = np.concatenate(kept, axis=1)[:, :-padding]
        vocals = made.T * host.compensate
        return {"vocals": vocals, "instrumental": mixture - vocals}

    half = size.n_fft // 2
    seams = {"lead": half, "overlap": DEMIX_OVERLAP, "window": "hann"} if demix else {"trim": half}
    keys = {
        "family": "spectral",
        "sample_rate": RATE_HZ,
        "channels": 2,
        "stems": ["vocals", "instrumental"],
        "rest": "instrumental",
        "net_stems": ["vocals"],
        "host": {
            "fft_size": size.n_fft,
            "fft_hop": size.hop,
            "bins": size.dim_f,
            "layout": "planes",
            "output": "spectrum",
            "zero_input_bins": 3,
            "compensate": COMPENSATE,
            "chunk_samples": size.chunk,
            **seams,
        },
    }
    return Case(
        descriptors.write(descriptors.describe(name, graph, keys), folder),
        RATE_HZ,
        2,
        2 * size.kept + size.kept // 3,
        reference,
        options=["--denoise"] if denoise else [],
    )


def _trimmed(folder: Path) -> Case:
    mutations = {
        "no trimming": with_processing(trim=0),
        "reflected ends": with_processing(padding="reflect"),
        "the low bins left in": with_processing(zero_input_bins=0),
        "no compensation": with_processing(compensate=None),
        "another FFT size": with_processing(fft_size=6144),
    }
    return replace(_case("mdx", SMALL, folder), mutations=mutations)


def _cross_faded(folder: Path) -> Case:
    """audio-separator squeezes the window of a chunk that runs past its padding; Stemline does not.

    So the two agree where no such chunk reaches the track, and the other length shows the rest.
    """
    return replace(
        _case("mdx-demix", SMALL, folder, demix=True),
        frames=7 * SMALL.kept + 101,
        long_frames=7 * SMALL.kept + SMALL.kept // 2,
        mutations={"a triangular window": with_processing(window="triangular")},
    )


CASES: dict[str, Builder] = {
    "mdx": _trimmed,
    "mdx-denoise": partial(_case, "mdx-denoise", replace(SMALL, n_fft=6144), denoise=True),
    "mdx-demix": _cross_faded,
    "mdx-full": partial(_case, "mdx-full", FULL),
}


def write_fixtures(folder: Path) -> None:
    store_small(_case("trimmed", TINY, folder))
    store_small(_case("denoised", TINY, folder, denoise=True))
