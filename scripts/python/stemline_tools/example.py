"""Write the example catalog: three synthesised clips, their reference stems and catalog.csv.

Each mixture is exactly the sum of its two references. The folder `parts` holds the drums and the
bass of each accompaniment for `stemline models check`. The catalog does not list them.
"""

import argparse
import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import signal

from stemline_tools.repository import ROOT
from stemline_tools.synthesis import band, voice
from stemline_tools.synthesis.score import RATE_HZ, Score, Signal, rms

STEM_RMS = 10 ** (-23 / 20)
FADE_OUT_S = 0.3
STEP = 8  # FLAC does not store low bits that are always zero, so 13-bit audio keeps files small.


@dataclass(frozen=True)
class Clip:
    id: str
    rate_hz: int
    channels: int
    score: Score


CLIPS = (
    Clip(
        "morning-train",
        rate_hz=44_100,
        channels=2,
        score=Score(
            style="pop",
            duration_s=7,
            tempo_bpm=108,
            chords=((60, 64, 67), (57, 60, 64), (53, 57, 60)),
            melody="-:0:1 la:64:.5 mi:67:.5 so:69:1 ya:67:1.5 -:0:.5 he:64:.5 lo:62:.5 wa:64:1.5 "
            "-:0:.5 me:65:.5 yo:69:1 la:67:2",
            formant_scale=1.17,
        ),
    ),
    Clip(
        "paper-lanterns",
        rate_hz=48_000,
        channels=1,
        score=Score(
            style="ballad",
            duration_s=7,
            tempo_bpm=72,
            chords=((57, 60, 64, 69), (53, 57, 60, 65)),
            melody="-:0:.5 ho:64:.5 la:69:1 mi:67:.5 ye:64:1.25 -:0:.5 so:65:.5 we:69:.75 "
            "lu:67:.5 ma:65:1.75",
            formant_scale=1.15,
        ),
    ),
    Clip(
        "night-market",
        rate_hz=32_000,
        channels=2,
        score=Score(
            style="dance",
            duration_s=6,
            tempo_bpm=124,
            chords=((62, 65, 69), (58, 62, 65), (60, 64, 67)),
            melody="-:0:1 he:57:.5 ya:60:.5 wo:62:1.5 -:0:.5 sa:62:.5 mi:60:.5 lo:58:1 ye:57:1.5 "
            "-:0:.5 la:55:.5 we:57:.5 ya:60:2.5",
            formant_scale=1.03,
        ),
    ),
)


def _convert(stereo: Signal, clip: Clip) -> Signal:
    """Returns a sound in the clip's rate and channels."""
    sound = stereo if clip.channels == 2 else stereo.mean(axis=1, keepdims=True)
    return np.asarray(signal.resample_poly(sound, clip.rate_hz, RATE_HZ, axis=0))


def _master(part: Signal, stem: Signal, clip: Clip) -> NDArray[np.int32]:
    """Returns all or part of a stem in 16-bit steps, with the gain that sets the stem's level."""
    sound = _convert(part, clip)
    left_s = np.arange(len(sound))[::-1, None] / clip.rate_hz
    sound *= np.minimum(1, left_s / FADE_OUT_S) * STEM_RMS / rms(_convert(stem, clip))
    return STEP * np.rint(sound * 2**15 / STEP).astype(np.int32)


def _write(path: Path, samples: NDArray[np.int32], rate_hz: int) -> None:
    if np.abs(samples).max() >= 2**15:
        raise ValueError(f"{path} would clip. Lower STEM_RMS.")
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, samples.astype(np.int16), rate_hz, "PCM_16", compression_level=1.0)


def _write_clip(clip: Clip, folder: Path, random: np.random.Generator) -> dict[str, str]:
    """Writes a clip's files and returns its row of the catalog."""
    sung = voice.sing(clip.score, random)
    vocals = np.column_stack([sung, sung])
    parts = band.play(clip.score, random)
    backing = np.sum(list(parts.values()), axis=0)
    stems = {
        "vocals": _master(vocals, vocals, clip),
        "accompaniment": _master(backing, backing, clip),
    }
    row = {"uri": f"mixtures/{clip.id}.flac", "id": clip.id}
    _write(folder / row["uri"], stems["vocals"] + stems["accompaniment"], clip.rate_hz)
    for name, samples in stems.items():
        row[f"ref_{name}"] = f"references/{clip.id}/{name}.flac"
        _write(folder / row[f"ref_{name}"], samples, clip.rate_hz)
    for name in ("drums", "bass"):
        samples = _master(parts[name], backing, clip)
        _write(folder / f"parts/{clip.id}/{name}.flac", samples, clip.rate_hz)
    return row | {"genre": clip.score.style}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/tool example", description=__doc__)
    parser.add_argument(
        "--output", type=Path, default=ROOT / "conf/example", help="the folder to write into"
    )
    folder = parser.parse_args().output

    rows = [_write_clip(c, folder, np.random.default_rng(seed)) for seed, c in enumerate(CLIPS)]
    with (folder / "catalog.csv").open("w", encoding="utf-8", newline="") as file:
        catalog = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        catalog.writeheader()
        catalog.writerows(rows)
    size = sum(path.stat().st_size for path in folder.rglob("*.flac"))
    print(f"Wrote {len(rows)} clips to {folder} ({size:,} bytes of audio)")


if __name__ == "__main__":
    main()
