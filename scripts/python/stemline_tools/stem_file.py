"""Write a Native Instruments stem file, read it with stempeg, and compare it with WAV stems.

stempeg needs the commands ffmpeg and ffprobe.
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile
import stempeg

from stemline_tools import processes
from stemline_tools.checks import CheckResult, at_least, exactly, report_and_exit, under
from stemline_tools.repository import LAUNCHER, ROOT

SONG = ROOT / "conf" / "example" / "mixtures" / "morning-train.flac"
MODEL = "spleeter-2stems"
STEM_STREAMS = {"accompaniment": 3, "vocals": 4}
SILENT_STREAMS = (1, 2)
# A stream with the wrong stem, or one that is misaligned, scores far less.
MIN_SNR_DB = 20


def _separate(output: Path, *options: str) -> Path:
    processes.run([LAUNCHER, "separate", SONG, "--output", output, "--model", MODEL, *options])
    return output / "stems" / MODEL / SONG.stem


def _check() -> Iterator[CheckResult]:
    with tempfile.TemporaryDirectory(prefix="stem-file-") as name:
        wavs = _separate(Path(name) / "wav")
        file = _separate(Path(name) / "mp4", "--format", "stem.mp4") / "stems.stem.mp4"
        streams, rate_hz = stempeg.read_stems(str(file))
        song = soundfile.info(SONG)
        yield exactly("streams", streams.shape[0], 5)
        yield exactly("channels", streams.shape[2], 2)
        yield exactly("sample rate", int(rate_hz), song.samplerate)
        # Some versions of FFmpeg keep the padding of the last AAC frame.
        yield under("difference in length", abs(streams.shape[1] - song.frames), 1024, "frames")
        sources = {0: SONG} | {at: wavs / f"{stem}.wav" for stem, at in STEM_STREAMS.items()}
        for stream, source in sources.items():
            expected = soundfile.read(source, always_2d=True)[0]
            error = streams[stream, : len(expected)] - expected
            snr_db = float(10 * np.log10(np.mean(expected**2) / np.mean(error**2)))
            yield at_least(f"stream {stream} against {source.name}", snr_db, MIN_SNR_DB, "dB")
        for stream in SILENT_STREAMS:
            peak = float(np.abs(streams[stream]).max())
            yield under(f"peak of silent stream {stream}", peak, 1e-6, "of full scale")


def main() -> None:
    argparse.ArgumentParser(prog="scripts/tool stem-file-check", description=__doc__).parse_args()
    report_and_exit(_check)


if __name__ == "__main__":
    main()
