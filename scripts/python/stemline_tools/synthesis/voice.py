"""A source-filter singer: a glottal source's harmonics, shaped by gliding formants."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from stemline_tools.synthesis.score import (
    RATE_HZ,
    Score,
    Signal,
    frames_of,
    frequency_hz,
    noise,
    rms,
)

# The first five resonances of a man's vocal tract.
FORMANTS_HZ = {
    "a": (730, 1150, 2600, 3400, 4400),
    "e": (500, 1800, 2500, 3400, 4400),
    "i": (330, 2150, 2850, 3500, 4400),
    "o": (500, 860, 2550, 3300, 4300),
    "u": (360, 850, 2350, 3300, 4300),
    "l": (360, 1250, 2750, 3400, 4400),
    "m": (270, 1050, 2300, 3300, 4300),
    "w": (310, 650, 2250, 3300, 4300),
    "y": (280, 2200, 2950, 3500, 4400),
}
BANDWIDTHS_HZ = (100, 120, 160, 220, 300)
FRICATIVES_HZ = {"s": (4500, 9000), "h": (700, 3500)}
CONSONANT_S = 0.08
TOP_HZ = 8000


@dataclass(frozen=True)
class _Gestures:
    """What the singer does at each frame."""

    pitch: Signal
    loudness: Signal
    formants_hz: Signal  # [frames, formants]
    hiss: Signal


def _smooth(curve: Signal, width_s: float) -> Signal:
    for _ in range(2):
        curve = ndimage.uniform_filter1d(curve, frames_of(width_s), axis=0, mode="nearest")
    return curve


def _wander(random: np.random.Generator, frames: int, width_s: float) -> Signal:
    """Returns a random curve with an RMS of 1 that changes over about `width_s`."""
    margin = 2 * frames_of(width_s)
    curve = _smooth(random.standard_normal(frames + 2 * margin), width_s)[margin:-margin]
    return curve / rms(curve)


def _gestures(score: Score, random: np.random.Generator) -> _Gestures:
    frames = score.frames
    pitch = np.full(frames, float(score.chords[0][0]))
    formants_hz = np.tile(np.array(FORMANTS_HZ["a"], np.float64), (frames, 1))
    loudness, vibrato, hiss = np.zeros((3, frames))
    end = 0
    for note in score.melody.split():
        syllable, key, beats = note.split(":")
        start, end = end, end + frames_of(float(beats) * score.beat_s)
        if syllable == "-":
            continue
        age_s = np.arange(end - start) / RATE_HZ
        pitch[start:] = int(key)
        pitch[start:end] -= random.uniform(0.6, 1.8) * np.exp(-age_s / 0.07)  # A scoop from below.
        vibrato[start:end] = 0.45 * np.clip((age_s - 0.15) / 0.3, 0, 1)
        swell = np.sin(np.linspace(0.5, 2.7, end - start))
        loudness[start:end] = random.uniform(0.8, 1) * swell
        formants_hz[start:] = FORMANTS_HZ[syllable[-1]]
        onset = slice(start, start + frames_of(CONSONANT_S))
        if syllable[0] in FRICATIVES_HZ:
            loudness[onset] = 0
            hiss[onset] = np.hanning(len(hiss[onset]))
            hiss[onset] *= noise(random, len(hiss[onset]), *FRICATIVES_HZ[syllable[0]])
        elif len(syllable) > 1:
            loudness[onset] *= 0.6
            formants_hz[onset] = FORMANTS_HZ[syllable[0]]

    vibrato_cycles = np.cumsum(5.6 + 0.4 * _wander(random, frames, 0.3)) / RATE_HZ
    pitch = _smooth(pitch, 0.05) + _smooth(vibrato, 0.05) * np.sin(2 * np.pi * vibrato_cycles)
    pitch += 0.12 * _wander(random, frames, 0.1) + 0.05 * _wander(random, frames, 0.006)  # Jitter.
    loudness = _smooth(loudness, 0.025) * (1 + 0.05 * _wander(random, frames, 0.015))  # Shimmer.
    formants_hz = _smooth(formants_hz, 0.06) * (1 + 0.02 * _wander(random, frames, 0.1))[:, None]
    return _Gestures(pitch, loudness, formants_hz * score.formant_scale, hiss)


def _tract_gain(at_hz: Signal, formants_hz: Signal) -> Signal:
    """Returns the gain of a cascade of two-pole resonators."""
    gain = np.ones_like(at_hz)
    for centre_hz, width_hz in zip(formants_hz.T, BANDWIDTHS_HZ, strict=True):
        gain *= centre_hz**2 / np.hypot(centre_hz**2 - at_hz**2, width_hz * at_hz)
    return gain + 0.1  # A floor stands in for the resonances above the fifth.


def sing(score: Score, random: np.random.Generator) -> Signal:
    """Returns the melody, sung in mono."""
    gestures = _gestures(score, random)
    fundamental_hz = frequency_hz(gestures.pitch)
    phase = 2 * np.pi * np.cumsum(fundamental_hz) / RATE_HZ
    voiced = np.zeros(score.frames)
    for harmonic in range(1, int(TOP_HZ / fundamental_hz.min()) + 1):
        at_hz = harmonic * fundamental_hz
        source = np.clip((TOP_HZ - at_hz) / 2000, 0, 1) / harmonic**1.3
        wave = np.sin(harmonic * phase + random.uniform(0, 2 * np.pi))
        voiced += source * _tract_gain(at_hz, gestures.formants_hz) * wave
    voiced /= np.sqrt(_smooth(voiced**2, 0.04))  # A singer evens out the vowels' levels.
    breath = noise(random, score.frames, 1200, 6000) * (1 + 0.6 * np.sin(phase))
    return gestures.loudness * (voiced + 0.025 * breath) + 0.15 * gestures.hiss
