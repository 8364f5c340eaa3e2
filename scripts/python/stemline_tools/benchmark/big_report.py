"""A report over a million tracks, whose rows are copies of the example's with scattered scores."""

import json
from collections.abc import Iterator
from pathlib import Path

import duckdb

from stemline_tools import processes
from stemline_tools.checks import CheckResult, exactly, under
from stemline_tools.repository import LAUNCHER, ROOT

TRACKS = 1_000_000
EXAMPLE_TRACKS = 3


def _multiply(output: Path, table: str, changes: str) -> None:
    [folder] = (output / "metrics" / table).iterdir()
    with duckdb.connect() as db:
        db.read_parquet(f"{folder}/*.parquet", hive_partitioning=False).create_view("example")
        copies = db.sql(f"""
            SELECT example.* REPLACE (track_id || '/copy-' || n AS track_id {changes})
            FROM example, range({TRACKS // EXAMPLE_TRACKS}) AS copies(n)""")
        copies.write_parquet(str(output / "copies"), compression="gzip")
    (output / "copies").rename(folder / "part-copies.parquet")


def check(scratch: Path) -> Iterator[CheckResult]:
    output, page = scratch / "out", scratch / "report.html"
    processes.run([LAUNCHER, "evaluate", ROOT / "conf/example/catalog.csv", "--output", output])
    # The copies lie above the worst real tracks and around the median, so that some are played.
    _multiply(output, "stems", ", sdr_median + 8 * random() AS sdr_median, sdr + random() AS sdr")
    _multiply(output, "tracks", ", wall_time_s * (0.5 + random()) AS wall_time_s")
    cost = processes.run([LAUNCHER, "report", output, "--html", page])
    data = page.read_text().partition('type="application/json">')[2].partition("</script>")[0]
    [model] = json.loads(data)["report"]["models"]
    yield exactly("tracks in the report", model["done"], TRACKS + 2)
    yield under("its time", cost.wall_time_s, 30, "s")
    print(f"     its memory: {cost.peak_rss_bytes / 1e9:.2f} GB")
    yield under("its page", page.stat().st_size / 1e6, 20, "MB")
