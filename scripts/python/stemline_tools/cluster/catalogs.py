"""Inputs for the cluster's scenarios, and the embedded runner's stems for those inputs."""

import hashlib
import io
import itertools
import json
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import soundfile

from stemline_tools import processes
from stemline_tools.cluster.local import Cluster, uri
from stemline_tools.repository import LAUNCHER, ROOT

AWKWARD_NAMES = (
    "two words",
    "#1",
    "why?",
    "100% a%20b",
    "[1]",
    "a:b",
    "a+b",
    'it\'s "so"',
    "A.B.C.",
    "space ",
    "Привет",
    "音楽",
    "🎵",
)
TINY_RATE_HZ = 8000


def songs() -> dict[str, bytes]:
    """Returns distinct clips, with file names that are known to break other programs."""
    clips = itertools.cycle(sorted((ROOT / "conf/example/mixtures").glob("*.flac")))
    files = {}
    for index, (name, clip) in enumerate(zip(AWKWARD_NAMES, clips, strict=False)):
        samples, rate_hz = soundfile.read(clip)
        data = io.BytesIO()
        soundfile.write(data, samples[1000 * index :], rate_hz, format="FLAC")
        files[f"{name}.flac"] = data.getvalue()
    return files


def noise(duration_s: float, seed: int) -> bytes:
    samples = np.random.default_rng(seed).uniform(-0.2, 0.2, (int(duration_s * TINY_RATE_HZ), 2))
    data = io.BytesIO()
    soundfile.write(data, samples, TINY_RATE_HZ, format="WAV")
    return data.getvalue()


def tiny_files() -> dict[str, bytes]:
    """Returns the descriptor and the graph of a tiny band-splitting model, by file name."""
    graph = (
        ROOT / "transforms/src/test/resources/io/stemline/testing/tiny-bands.onnx"
    ).read_bytes()
    host = {
        "fft_size": 256,
        "fft_hop": 64,
        "bins": 128,
        "chunk_frames": 64,
        "mask_exponent": 2,
        "high_band": "zero",
    }
    descriptor = {
        "format_version": 1,
        "name": "tiny",
        "revision": 1,
        "description": "Two bands.",
        "licence": "Apache-2.0",
        "family": "magnitude",
        "sample_rate": TINY_RATE_HZ,
        "channels": 2,
        "stems": ["low", "high"],
        "rest": "high",
        "graph": {"file": "tiny.onnx", "sha256": hashlib.sha256(graph).hexdigest()},
        "host": host,
    }
    return {"tiny.onnx": graph, "tiny.json": json.dumps(descriptor).encode()}


def tiny_model(cluster: Cluster) -> str:
    """Uploads the tiny model to S3, and returns its --model option."""
    cluster.upload({f"models/{name}": data for name, data in tiny_files().items()})
    return f"--model={uri('models/tiny.json')}"


def embedded_stems(files: Mapping[str, bytes]) -> dict[str, str]:
    """Separates local copies with scripts/stemline, and returns the stems' hashes."""
    with tempfile.TemporaryDirectory() as name:
        folder, output = Path(name) / "in", Path(name) / "out"
        folder.mkdir()
        for file, data in files.items():
            (folder / file).write_bytes(data)
        processes.run([LAUNCHER, "separate", folder, "--output", output])
        return {
            str(stem.relative_to(output)): hashlib.sha256(stem.read_bytes()).hexdigest()
            for stem in output.glob("stems/*/*/*.wav")
        }
