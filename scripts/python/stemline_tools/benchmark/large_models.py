"""Compares Stemline with the large models' original programs, on full-size stand-ins."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from stemline_tools import processes
from stemline_tools.audio import Audio, audio_files, decode, read_wav, sdr_db
from stemline_tools.benchmark.peers import AudioSeparator, Demucs, Msst
from stemline_tools.benchmark.timing import Result, Songs, Workload, time_programs
from stemline_tools.checks import CheckResult, at_least, under
from stemline_tools.repository import LAUNCHER, ROOT, TOOL
from stemline_tools.separators import Separator, Stemline

STAND_INS = ROOT / "build/stand-ins"
VOCAL_STEMS = ("vocals", "instrumental")
MDX_OVERLAP = 0.25  # audio-separator's default.
# Random weights give peaks above full scale, which Demucs clips even in float files.
CLIP_GAIN = 0.25


def stand_in(model: str) -> Path:
    """Returns the descriptor of a built-in model's stand-in, which is written only once."""
    descriptor = STAND_INS / f"{model}.json"
    if not descriptor.exists():
        processes.run([TOOL, "stand-ins", STAND_INS, model])
    return descriptor


def clip(folder: Path, duration_s: int, scratch: Path, noise_level: float = 0) -> Songs:
    """The start of the folder's first song, as a WAV file."""
    song = decode(audio_files(folder)[0], "-ar", "44100", "-ac", "2")
    samples = CLIP_GAIN * song.samples[: duration_s * song.rate_hz]
    noise = np.random.default_rng(0).normal(0, noise_level, samples.shape)
    audio = Audio(samples + noise.astype(samples.dtype), song.rate_hz)
    file = scratch / f"clip-{duration_s}.wav"
    audio.write(file)
    return {file: audio.duration_s}


def _compare(
    ours: Separator, peer: Separator, songs: Songs, stems: tuple[str, ...], repeats: int
) -> tuple[Result, Result, float]:
    """Returns both results, and the agreement of the worst stem in dB."""
    [song] = songs
    workloads = {
        name: Workload(separator, songs, stems, output=song.with_name(name))
        for name, separator in {"stemline": ours, "peer": peer}.items()
    }
    results = time_programs(workloads, repeats)
    agreement_db = min(
        sdr_db(
            read_wav(peer.stem_file(song.with_name("peer"), song, stem)).samples,
            read_wav(ours.stem_file(song.with_name("stemline"), song, stem)).samples,
        )
        for stem in stems
    )
    return results["stemline"], results["peer"], agreement_db


def htdemucs(folder: Path, repeats: int, scratch: Path) -> Iterator[CheckResult]:
    descriptor = stand_in("htdemucs")
    home = {"STEMLINE_HOME": str(scratch / "home")}
    graph = descriptor.with_suffix(".onnx")
    cost = processes.run([LAUNCHER, "models", "add", graph, "--like=htdemucs", "--name=own"], home)
    print(f"     models add: {cost.wall_time_s:.0f} s, {cost.peak_rss_bytes / 1e9:.2f} GB")
    stemline = Stemline("own", float32=True, options=("--no-exact-sum",), home=scratch / "home")
    stems = tuple(json.loads(descriptor.read_text())["stems"])
    ours, peer, agreement_db = _compare(
        stemline, Demucs(descriptor), clip(folder, 70, scratch), stems, repeats
    )
    yield at_least("HTDemucs against Demucs", ours.speed / peer.speed, 1.5, "x")
    yield under("its peak memory", ours.peak_gb, 3.5, "GB")
    yield at_least("its agreement with Demucs", agreement_db, 60, "dB")


def mdx(folder: Path, repeats: int, scratch: Path) -> Iterator[CheckResult]:
    descriptor = stand_in("UVR-MDX-NET-Voc_FT")
    stemline = Stemline(str(descriptor), options=(f"--overlap={MDX_OVERLAP}",))
    songs = clip(folder, 70, scratch)
    # The two cut their chunks at other places, so net-parity compares their stems instead.
    workloads = {
        "stemline": Workload(stemline, songs, VOCAL_STEMS),
        "peer": Workload(AudioSeparator(descriptor, MDX_OVERLAP), songs, VOCAL_STEMS),
    }
    ours, peer = time_programs(workloads, repeats).values()
    yield at_least("MDX-Net against audio-separator", ours.speed / peer.speed, 1.2, "x")
    yield under("its peak memory against that peer's", ours.peak_gb / peer.peak_gb, 1, "x")


def roformer(folder: Path, repeats: int, scratch: Path) -> Iterator[CheckResult]:
    descriptor = stand_in("mel_band_roformer_kim")
    stemline = Stemline(str(descriptor), float32=True)
    # A RoFormer normalizes each band, so it would amplify the rounding errors in empty bands.
    songs = clip(folder, 16, scratch, noise_level=1e-3)
    ours, peer, agreement_db = _compare(stemline, Msst(descriptor), songs, VOCAL_STEMS, repeats)
    yield at_least("the RoFormer against MSST", ours.speed / peer.speed, 1.2, "x")
    yield under("its peak memory against that peer's", ours.peak_gb / peer.peak_gb, 1, "x")
    print(f"     its agreement with MSST: {agreement_db:.1f} dB")
