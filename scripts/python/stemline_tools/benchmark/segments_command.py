"""Cut SONGS/SONG/*.wav into shards in OUT with soundfile and webdataset, using all cores."""

import io
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import soundfile
import webdataset

from stemline_tools.audio import Samples

SEGMENT_S = 6


def _flac(samples: Samples, rate_hz: int) -> bytes:
    data = io.BytesIO()
    soundfile.write(data, samples, rate_hz, "PCM_16", format="FLAC")
    return data.getvalue()


def _write(songs: list[Path], pattern: str) -> None:
    with webdataset.ShardWriter(pattern, maxcount=256, verbose=0) as shards:
        for song in songs:
            vocals, rate_hz = soundfile.read(song / "vocals.wav", dtype="float32")
            others = (file for file in song.glob("*.wav") if file.stem != "vocals")
            rest = sum(soundfile.read(file, dtype="float32")[0] for file in others)
            signals = {"mixture": vocals + rest, "vocals": vocals, "accompaniment": rest}
            length = SEGMENT_S * rate_hz
            for start in range(0, len(vocals) - length + 1, length):
                members = {
                    f"{name}.flac": _flac(samples[start : start + length], rate_hz)
                    for name, samples in signals.items()
                }
                shards.write(
                    members | {"__key__": f"{song.name}-{start}", "json": {"start": start}}
                )


def main() -> None:
    songs, output = sorted(Path(sys.argv[1]).iterdir()), Path(sys.argv[2]) / "shards"
    output.mkdir(parents=True)
    cores = os.cpu_count() or 1
    with ProcessPoolExecutor(cores) as pool:
        shares = [songs[core::cores] for core in range(cores)]
        list(pool.map(_write, shares, [f"{output}/{core}-%06d.tar" for core in range(cores)]))


if __name__ == "__main__":
    main()
