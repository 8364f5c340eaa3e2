"""Compare Stemline's output on real songs with that of other programs.

The stock model must match Spleeter's own stems. The default model's stems must be as long as what
the ffmpeg program decodes, and add up to it. DuckDB and pandas must open both tables as they are.
"""

import argparse
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from stemline_tools.audio import decode, read_wav, sdr_db
from stemline_tools.checks import CheckError, CheckResult, at_least, exactly, report_and_exit
from stemline_tools.separators import STEMS, Spleeter, Stemline

STOCK_BAR_DB = 60
SUM_BAR_DB = 80


def _stock_matches_spleeter(songs: Sequence[Path], scratch: Path) -> Iterator[CheckResult]:
    # Spleeter writes stereo at its own rate whatever it is given, so both start from that.
    inputs = [scratch / f"{song.stem}.wav" for song in songs]
    for song, path in zip(songs, inputs, strict=True):
        decode(song, "-ac", "2", "-ar", str(Spleeter.RATE_HZ)).write(path)
    stock, spleeter = Stemline("spleeter-2stems-stock", float32=True), Spleeter()
    stock.separate(inputs, scratch / "stock")
    spleeter.separate(inputs, scratch / "spleeter")
    for song in inputs:
        for stem in STEMS:
            theirs = read_wav(spleeter.stem_file(scratch / "spleeter", song, stem)).samples
            ours = read_wav(stock.stem_file(scratch / "stock", song, stem)).samples
            # Spleeter's 16-bit files clip where a float stem goes past full scale.
            match_db = sdr_db(theirs, np.clip(ours, -1, 1 - 2**-15))
            yield at_least(f"{song.stem}: {stem} against Spleeter", match_db, STOCK_BAR_DB, "dB")


def _stems_add_up(song: Path, files: Sequence[Path]) -> Iterator[CheckResult]:
    mixture = decode(song)
    stems = [read_wav(file) for file in files]
    for file, stem in zip(files, stems, strict=True):
        yield exactly(f"{song.stem}: frames of {file.name}", stem.frames, mixture.frames)
        yield exactly(f"{song.stem}: sample rate of {file.name}", stem.rate_hz, mixture.rate_hz)
    if all(stem.frames == mixture.frames for stem in stems):
        sum_db = sdr_db(mixture.samples, np.sum([stem.samples for stem in stems], axis=0))
        yield at_least(f"{song.stem}: sum of stems against the input", sum_db, SUM_BAR_DB, "dB")


def _table_opens(folder: Path, expected_ids: list[str]) -> Iterator[CheckResult]:
    try:
        rows = duckdb.execute("SELECT * FROM read_parquet(?)", [f"{folder}/*/*.parquet"]).df()
        tables = {"DuckDB": rows, "pandas": pd.read_parquet(folder)}
    except (duckdb.Error, ValueError, TypeError) as error:
        raise CheckError(f"The table {folder.name} does not open: {error}") from error
    for reader, table in tables.items():
        ids = sorted(table.get("track_id", []))
        text = f"{reader} reads {len(table)} rows of {table.shape[1]} columns from {folder.name}"
        if ids == sorted(expected_ids):
            yield CheckResult(text, passed=True)
        else:
            yield CheckResult(f"{text}, with the ids {ids} and not {expected_ids}", passed=False)


def _check(songs: Sequence[Path]) -> Iterator[CheckResult]:
    ids = [song.stem for song in songs]
    with tempfile.TemporaryDirectory(prefix="stemline-parity-") as name:
        yield from _stock_matches_spleeter(songs, Path(name))
        default, output = Stemline(float32=True), Path(name) / "default"
        default.separate(songs, output)
        for song in songs:
            yield from _stems_add_up(song, [default.stem_file(output, song, s) for s in STEMS])
        yield from _table_opens(output / "metrics" / "tracks", ids)
        yield from _table_opens(output / "metrics" / "stems", ids * len(STEMS))


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/tool parity", description=__doc__)
    parser.add_argument("songs", metavar="SONG", type=Path, nargs="+", help="a mono or stereo file")
    songs = [song.absolute() for song in parser.parse_args().songs]
    for song in songs:
        if not song.is_file():
            parser.error(f"{song} is not a file")
    if len({song.stem for song in songs}) < len(songs):
        parser.error("the songs' names must differ in more than their extensions")
    report_and_exit(lambda: _check(songs))


if __name__ == "__main__":
    main()
