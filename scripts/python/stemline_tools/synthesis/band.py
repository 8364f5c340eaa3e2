"""A backing band of keys, bass and drums."""

from collections.abc import Iterator

import numpy as np

from stemline_tools.synthesis.score import (
    BEATS_PER_CHORD,
    Score,
    Signal,
    frames_of,
    frequency_hz,
    noise,
    times_s,
)

PARTS = ("keys", "bass", "drums")
Hit = tuple[str, Signal, float]  # A part, a mono sound, and its place from 0 (left) to 1 (right).


def _string(pitch: int, duration_s: float, decay_s: float, partials: int) -> Signal:
    """Returns a struck string, whose higher partials are a little sharp and die sooner."""
    t = times_s(duration_s)
    sound = np.zeros_like(t)
    for n in range(1, partials + 1):
        partial_hz = n * frequency_hz(pitch) * np.sqrt(1 + 2e-4 * n**2)
        sound += np.sin(2 * np.pi * partial_hz * t) * np.exp(-t * np.sqrt(n) / decay_s) / n**1.4
    return sound * np.minimum(1, np.minimum(t / 0.004, (duration_s - t) / 0.03))


def _kick() -> Signal:
    t = times_s(0.4)
    cycles = 50 * t + 2.5 * (1 - np.exp(-t / 0.025))
    return np.asarray(np.sin(2 * np.pi * cycles) * np.exp(-t / 0.07))


def _snare(random: np.random.Generator) -> Signal:
    t = times_s(0.3)
    shell = np.sin(2 * np.pi * 185 * t)
    return (0.5 * noise(random, len(t), 600, 6000) + shell) * np.exp(-t / 0.04)


def _hi_hat(random: np.random.Generator) -> Signal:
    t = times_s(0.12)
    return noise(random, len(t), 6000, 10_000) * np.exp(-t / 0.015)


def _hits(score: Score, eighth: int, random: np.random.Generator) -> Iterator[Hit]:
    """Yields what starts on one eighth note."""
    bar, step = divmod(eighth, 2 * BEATS_PER_CHORD)
    chord = score.chords[bar % len(score.chords)]
    beat_s = score.beat_s
    if score.style == "ballad":
        pitch = chord[step % len(chord)]
        yield "keys", 0.5 * _string(pitch, 3 * beat_s, 1.0, 10), 0.3 + 0.05 * step
        if step % 4 == 0:
            yield "bass", 0.6 * _string(chord[0] - 12, 2 * beat_s, 1.5, 8), 0.5
        return
    dance = score.style == "dance"
    if step in ((1, 3, 5, 7) if dance else (0, 3, 6)):
        for place, pitch in zip(np.linspace(0.2, 0.8, len(chord)), chord, strict=True):
            yield "keys", 0.3 * _string(pitch, beat_s * (0.6 if dance else 1.5), 0.8, 10), place
    yield "bass", 0.5 * _string(chord[0] - 24, beat_s / 2, 0.6, 6), 0.5
    yield "drums", 0.12 * _hi_hat(random), 0.65
    if step % (2 if dance else 4) == 0:
        yield "drums", 1.2 * _kick(), 0.5
    if step % 4 == 2:
        yield "drums", 0.6 * _snare(random), 0.5


def play(score: Score, random: np.random.Generator) -> dict[str, Signal]:
    """Returns each of PARTS, in stereo."""
    parts = {part: np.zeros((score.frames, 2)) for part in PARTS}
    for eighth in range(int(2 * score.duration_s / score.beat_s)):
        for part, sound, place in _hits(score, eighth, random):
            rest = parts[part][frames_of(eighth * score.beat_s / 2) :]
            gains = random.uniform(0.85, 1) * np.sqrt([1 - place, place])
            rest[: len(sound)] += np.outer(sound[: len(rest)], gains)
    return parts
