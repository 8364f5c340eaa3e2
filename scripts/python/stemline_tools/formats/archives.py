"""A WebDataset shard that the `webdataset` library writes, and a ZIP file of the same clips."""

import io
import math
import struct
import wave
import zipfile

import webdataset

from stemline_tools.repository import ROOT

FOLDER = ROOT / "transforms/src/test/resources/io/stemline/catalog/archives"
RATE = 8000


def tone(hertz: int) -> bytes:
    """A WAV file with 400 frames of a sine wave."""
    samples = [round(16384 * math.sin(2 * math.pi * hertz * n / RATE)) for n in range(400)]
    content = io.BytesIO()
    with wave.open(content, "wb") as file:
        file.setparams((1, 2, RATE, 0, "NONE", ""))
        file.writeframes(struct.pack("<400h", *samples))
    return content.getvalue()


def write() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    clips = {"000000": 500, "Björk/000001": 1000}
    with (
        (FOLDER / "shard.tar").open("wb") as file,
        webdataset.TarWriter(file, mtime=0) as shard,
    ):
        for key, hertz in clips.items():
            labels = {"hertz": hertz, "text": "一つの音", "tags": ["sine"], "note": None}
            shard.write({"__key__": key, "wav": tone(hertz), "json": labels})
    with zipfile.ZipFile(FOLDER / "songs.zip", "w") as songs:
        methods = (zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2)
        for (key, hertz), method in zip(clips.items(), methods, strict=True):
            songs.writestr(zipfile.ZipInfo(f"{key}.wav"), tone(hertz), method)
