"""Recording, cut and supervision manifests, written by Lhotse."""

import contextlib
import gzip
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from lhotse import AudioSource, CutSet, Recording, RecordingSet, SupervisionSegment, SupervisionSet
from lhotse.utils import fastcopy

from stemline_tools.repository import ROOT

FOLDER = ROOT / "transforms/src/test/resources/io/stemline/catalog/lhotse"
RATE = 8000


def _recording(name: str, channels: int) -> Recording:
    soundfile.write(f"{name}.wav", np.zeros((2 * RATE, channels)), RATE)
    return Recording.from_file(f"{name}.wav")


def _with_sources(name: str, *sources: AudioSource) -> Recording:
    return Recording(name, list(sources), RATE, num_samples=2 * RATE, duration=2.0)


def _manifests() -> dict[str, RecordingSet | CutSet | SupervisionSet]:
    mono, stereo = _recording("mono", 1), _recording("stereo", 2)
    pair = _with_sources(
        "pair", AudioSource("file", [0], "left.wav"), AudioSource("file", [1], "right.wav")
    )
    command = _with_sources("command", AudioSource("command", [0], "touch ran; cat mono.wav"))
    url = _with_sources("url", AudioSource("url", [0], "https://example.invalid/a.wav"))
    supervisions = [
        SupervisionSegment("b", "mono", 1.0, 0.5, text="wörld", speaker="ann", language="de"),
        SupervisionSegment("a", "mono", 0.5, 0.5, text="hello", speaker="ann", language="en"),
    ]
    whole = fastcopy(mono.to_cut(), supervisions=supervisions, custom={"snr": 12})
    cuts = {
        "speech": whole.truncate(offset=0.5, duration=1.25),
        "overhang": whole.truncate(offset=0.75, duration=0.125),
        "both": stereo.to_cut(),
        "right": pair.to_cut().with_channels(1),
        "one-of-two": stereo.to_cut().with_channels(1),
        "mixed": mono.to_cut().mix(mono.to_cut(), offset_other_by=1.0),
        "faster": mono.to_cut().perturb_speed(1.1),
        "command": command.to_cut(),
    }
    return {
        "recordings": RecordingSet.from_recordings(
            [mono, stereo, pair, command, url, mono.resample(16000).with_path_prefix("other")]
        ),
        "cuts": CutSet.from_cuts(cut.with_id(name) for name, cut in cuts.items()),
        "supervisions": SupervisionSet.from_segments(supervisions),
    }


def write() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as work, contextlib.chdir(work):
        for name, manifest in _manifests().items():
            file = Path(f"{name}.jsonl.gz")
            manifest.to_file(file)
            # Compressing again without the time makes the file deterministic.
            text = gzip.decompress(file.read_bytes())
            (FOLDER / file).write_bytes(gzip.compress(text, mtime=0))
