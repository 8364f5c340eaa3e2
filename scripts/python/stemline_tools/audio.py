"""Reads audio for the checks, with decoders that share no code with Stemline's jar."""

import io
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from stemline_models import metrics
from stemline_tools.checks import CheckError

SUFFIXES = frozenset({".aac", ".aiff", ".flac", ".m4a", ".mp3", ".ogg", ".opus", ".wav"})

Samples = NDArray[np.float32]  # [frames, channels]


@dataclass(frozen=True)
class Audio:
    samples: Samples
    rate_hz: int

    @property
    def frames(self) -> int:
        return len(self.samples)

    @property
    def duration_s(self) -> float:
        return self.frames / self.rate_hz

    def write(self, path: Path) -> None:
        """Writes a float WAV file, which keeps every sample as it is."""
        soundfile.write(path, self.samples, self.rate_hz, "FLOAT")


def audio_files(folder: Path) -> list[Path]:
    """Returns the audio files directly in a folder, by name."""
    files = sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() in SUFFIXES and not path.name.startswith(".")
    )
    if not files:
        raise CheckError(f"{folder} contains no audio file ({' '.join(sorted(SUFFIXES))}).")
    return files


def decode(path: Path, *options: str, stream: int = 0) -> Audio:
    """Decodes a file with the ffmpeg program, which is given `options` for its output."""
    if shutil.which("ffmpeg") is None:
        raise CheckError("The checks compare with the ffmpeg program. Put it on the PATH.")
    source = ["-i", f"file:{path.resolve()}", "-map", f"0:a:{stream}"]
    # The AU format allows an unknown length, so it can be written to a pipe.
    sink = [*options, "-c:a", "pcm_f32be", "-f", "au", "-"]
    result = subprocess.run(
        ["ffmpeg", "-nostdin", "-v", "error", *source, *sink], capture_output=True, check=False
    )
    if result.returncode != 0:
        raise CheckError(f"ffmpeg cannot decode {path}: {result.stderr.decode(errors='replace')}")
    return Audio(*soundfile.read(io.BytesIO(result.stdout), dtype="float32", always_2d=True))


def read_wav(path: Path) -> Audio:
    """Reads a WAV file, and raises `CheckError` if it is missing or invalid."""
    try:
        return Audio(*soundfile.read(path, dtype="float32", always_2d=True))
    except soundfile.LibsndfileError as error:
        raise CheckError(f"{path} is missing or is not a WAV file.") from error


def sdr_db(reference: Samples, estimate: Samples) -> float:
    """Returns the signal-to-distortion ratio over all frames and channels.

    The shapes must match.
    """
    if reference.shape != estimate.shape:
        raise CheckError(f"Expected (frames, channels) of {reference.shape}, got {estimate.shape}.")
    return metrics.sdr_db(reference, estimate)
