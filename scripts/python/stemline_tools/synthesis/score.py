"""What is played, and the signal operations that the voice and the band share."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import signal

RATE_HZ = 44_100
BEATS_PER_CHORD = 4

Signal = NDArray[np.float64]  # [frames] or [frames, channels]


@dataclass(frozen=True)
class Score:
    """A few bars of a song. Pitches are MIDI note numbers."""

    style: Literal["pop", "ballad", "dance"]
    duration_s: float
    tempo_bpm: float
    chords: tuple[tuple[int, ...], ...]  # One a bar, root first.
    melody: str  # Notes as syllable:pitch:beats, and rests as -:0:beats.
    formant_scale: float  # 1 for a man's vocal tract, about 1.17 for a woman's.

    @property
    def frames(self) -> int:
        return frames_of(self.duration_s)

    @property
    def beat_s(self) -> float:
        return 60 / self.tempo_bpm


def frames_of(duration_s: float) -> int:
    return round(duration_s * RATE_HZ)


def times_s(duration_s: float) -> Signal:
    return np.arange(frames_of(duration_s), dtype=np.float64) / RATE_HZ


def frequency_hz(pitch: float | Signal) -> Signal:
    return np.asarray(440 * 2 ** ((pitch - 69) / 12))


def rms(sound: Signal) -> float:
    return float(np.sqrt(np.mean(sound**2)))


def noise(random: np.random.Generator, frames: int, low_hz: float, high_hz: float) -> Signal:
    """Returns a band of noise with an RMS of 1."""
    band = signal.butter(3, [low_hz, high_hz], "bandpass", fs=RATE_HZ, output="sos")
    sound = np.asarray(signal.sosfilt(band, random.standard_normal(frames)), np.float64)
    return sound / rms(sound)
