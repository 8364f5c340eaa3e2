"""Parquet tables with embedded audio, written by Hugging Face's `datasets` and by PyArrow."""

import io

import numpy as np
import soundfile
from datasets import Audio, Dataset
from pyarrow import parquet

from stemline_tools.repository import ROOT

FOLDER = ROOT / "transforms/src/test/resources/io/stemline/catalog/embedded"
RATE = 8000


def _tone(hertz: int, container: str) -> bytes:
    file = io.BytesIO()
    samples = 0.3 * np.sin(2 * np.pi * hertz * np.arange(RATE // 20) / RATE)
    soundfile.write(file, samples, RATE, format=container, subtype="PCM_16")
    return file.getvalue()


def write() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    low, high = _tone(220, "WAV"), _tone(880, "FLAC")
    (FOLDER / "low.wav").write_bytes(low)
    (FOLDER / "high.flac").write_bytes(high)
    columns = {
        "audio": [
            {"bytes": low, "path": "clip.wav"},
            {"bytes": high, "path": None},
            {"bytes": low, "path": "clip.wav"},
            {"bytes": None, "path": "low.wav"},
            {"bytes": high, "path": "../../up.flac"},
        ],
        "ref_vocals": [{"bytes": high, "path": "vocals.flac"}, None, None, None, None],
        "text": ["one", "two", "three", "four", "five"],
    }
    dataset = Dataset.from_dict(columns)
    for name in ("audio", "ref_vocals"):
        dataset = dataset.cast_column(name, Audio(decode=False))
    dataset.to_parquet(FOLDER / "datasets.parquet", batch_size=3)

    # Older releases of `datasets` used PyArrow's defaults: Snappy and a dictionary.
    table = dataset.data.table
    parquet.write_table(table, FOLDER / "dictionary.parquet")
    parquet.write_table(table, FOLDER / "no-statistics.parquet", write_statistics=False)
    for name, encoding in (("delta", "DELTA_BYTE_ARRAY"), ("lengths", "DELTA_LENGTH_BYTE_ARRAY")):
        parquet.write_table(
            table,
            FOLDER / f"{name}.parquet",
            compression="zstd",
            use_dictionary=False,
            column_encoding={"audio.bytes": encoding},
            data_page_version="2.0",
            data_page_size=1,
            write_batch_size=2,
            write_page_checksum=True,
        )
