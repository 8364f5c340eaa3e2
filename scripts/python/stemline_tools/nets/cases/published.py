"""Small models in their publishers' exports, which Stemline's optimizer rewrites."""

import tempfile
from fractions import Fraction
from pathlib import Path

import onnx
from demucs.htdemucs import HTDemucs
from demucs.states import load_model
from demucs_onnx.export.patch import patch_htdemucs_for_onnx
from demucs_onnx.export.stft import RealISTFT, RealSTFT

from stemline_models import descriptors
from stemline_tools.nets.case import Builder, Case
from stemline_tools.nets.cases._demucs import reference, save
from stemline_tools.nets.stand_ins import htdemucs, roformer
from stemline_tools.nets.stored import shorten_names, store

RATE_HZ = 8000
STEMS = ["vocals", "other"]


def _htdemucs(folder: Path, checkpoints: Path | None = None) -> Case:
    fft_size, samples = 32, 250
    model = HTDemucs(
        STEMS,
        channels=8,
        depth=1,
        nfft=fft_size,
        dconv_mode=1,
        dconv_depth=1,
        t_layers=1,
        t_heads=2,
        t_hidden_scale=1,
        samplerate=RATE_HZ,
        segment=Fraction(samples, RATE_HZ),
    )
    checkpoints = checkpoints or folder
    patched = patch_htdemucs_for_onnx(load_model(save(model, checkpoints, "net")))
    # The publisher's patch knows only the published FFT size.
    patched.real_stft, patched.real_istft = RealSTFT(fft_size), RealISTFT(fft_size)
    graph = folder / "htdemucs.onnx"
    htdemucs.export(patched, samples, graph)
    onnx.save(shorten_names(onnx.load(graph)), graph)
    keys = {
        "family": "waveform",
        "sample_rate": RATE_HZ,
        "channels": 2,
        "stems": STEMS,
        "rest": "other",
        "standardise": True,
        "host": {"chunk_samples": samples},
    }
    descriptor = descriptors.write(descriptors.describe("htdemucs", graph, keys), folder)
    return Case(descriptor, RATE_HZ, 2, 601, reference("net", checkpoints))


CASES: dict[str, Builder] = {"published-htdemucs": _htdemucs}


def write_fixtures(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        store(_htdemucs(folder, scratch))
        host = {"fft_size": 32, "fft_hop": 8, "bins": 17, "chunk_samples": 8 * 23, "overlap": 0.5}
        size = {"dim": 4, "depth": 1, "num_bands": 4, "dim_head": 4, "heads": 2}
        graph = scratch / "roformer.onnx"
        roformer.write({"name": "roformer", "sample_rate": RATE_HZ, "host": host}, graph, size)
        onnx.save(shorten_names(onnx.load(graph)), folder / graph.name)
