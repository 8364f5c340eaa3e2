"""WAV files of references and estimates, which Stemline and its peers both read."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy.signal import lfilter

from stemline_tools import processes, quality
from stemline_tools.audio import Audio, Samples, read_wav
from stemline_tools.repository import LAUNCHER
from stemline_tools.separators import DEFAULT_MODEL

EDGE_S = 12
FULL_SCALE = 32_768


@dataclass(frozen=True)
class Material:
    """Each folder holds a folder for each song."""

    name: str
    references: Path
    two: Path  # Spleeter's vocals and accompaniment.
    four: Path  # Its vocals, and for each other reference a blend with its accompaniment.
    originals: Path | None  # The files from which the references were decoded.

    @classmethod
    def at(cls, folder: Path, originals: Path | None = None) -> "Material":
        return cls(folder.name, folder / "references", folder / "two", folder / "four", originals)


def _to_16_bits(samples: Samples) -> NDArray[np.int16]:
    """Rounds to the nearest value and clips, as FFmpeg does."""
    return np.asarray(np.rint(samples * FULL_SCALE).clip(-FULL_SCALE, FULL_SCALE - 1), np.int16)


def _write(
    folder: Path, stems: Mapping[str, Samples], rate_hz: int, subtype: str = "FLOAT"
) -> None:
    folder.mkdir(parents=True)
    for name, samples in stems.items():
        stored = _to_16_bits(samples) if subtype == "PCM_16" else samples
        soundfile.write(folder / f"{name}.wav", stored, rate_hz, subtype)


def _read(folder: Path) -> dict[str, Audio]:
    return {file.stem: read_wav(file) for file in sorted(folder.glob("*.wav"))}


def _declared_frames(song: Path) -> int | None:
    """Stemline ends an MP4 file at its declared length, but ffmpeg may keep the AAC padding."""
    if song.is_dir():
        return None
    query = ["-select_streams", "a:0", "-show_entries", "stream=duration_ts", "-of", "json"]
    found = processes.run(["ffprobe", "-v", "quiet", *query, f"file:{song.resolve()}"])
    return int(json.loads(found.log)["streams"][0]["duration_ts"])


def of_songs(songs: Path, folder: Path) -> Material:
    material = Material.at(folder, songs)
    for song in quality.songs_in(songs):
        stems = dict(quality.stems_of(song))
        frames = _declared_frames(song)
        samples = {name: stem.samples[:frames] for name, stem in stems.items()}
        _write(
            material.references / song.name.split(".")[0],
            samples,
            stems["vocals"].rate_hz,
            "PCM_16",
        )
    # Stemline adds the stems up for a manifest's row that names no mixture.
    manifest = folder / "songs.jsonl"
    rows = (
        {"uri": "", "id": song.name} | {f"ref_{file.stem}": str(file) for file in song.iterdir()}
        for song in material.references.iterdir()
    )
    manifest.write_text("\n".join(map(json.dumps, rows)))
    processes.run(
        [LAUNCHER, "separate", manifest, "--output", folder / "spleeter", "--clip-mode=clamp"]
    )
    material.two.symlink_to(folder / "spleeter/stems" / DEFAULT_MODEL)
    for song in material.references.iterdir():
        made = _read(material.two / song.name)
        blends = {
            name: lfilter([0.5, 0.2], [1.0], stem.samples, axis=0)
            + 0.15 * made["accompaniment"].samples
            for name, stem in _read(song).items()
        }
        blends["vocals"] = made["vocals"].samples
        _write(material.four / song.name, blends, made["vocals"].rate_hz, "PCM_16")
    return material


def _with_silence(samples: Samples, name: str, rate_hz: int) -> Samples:
    start_s = {"vocals": 0.7, "drums": 3.9, "accompaniment": 3.9}.get(name)
    quiet = samples.copy()
    if start_s is not None:
        quiet[int(start_s * rate_hz) : int((start_s + 1.5) * rate_hz)] = 0
    return quiet


EDGES: dict[str, Callable[[Samples, str, int], Samples]] = {
    "mono": lambda samples, name, rate_hz: samples[:, :1],
    "silent stretches": _with_silence,
    "shorter than a frame": lambda samples, name, rate_hz: samples[: rate_hz * 2 // 3],
}


def of_edges(source: Material, folder: Path) -> Material:
    """Returns edge cases that are made from the middle of a song."""
    material = Material.at(folder)
    song = min(source.references.iterdir()).name
    for kind in ("references", "two", "four"):
        stems = _read(getattr(source, kind) / song)
        rate_hz = stems["vocals"].rate_hz
        first = max(0, stems["vocals"].frames - EDGE_S * rate_hz) // 2
        for edge, change in EDGES.items():
            changed = {
                name: change(stem.samples[first : first + EDGE_S * rate_hz], name, rate_hz)
                for name, stem in stems.items()
            }
            _write(getattr(material, kind) / edge, changed, rate_hz)
    return material
