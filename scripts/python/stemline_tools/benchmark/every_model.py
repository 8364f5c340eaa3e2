"""Runs every built-in model with default options. A model without weights uses a stand-in."""

import json
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from stemline_tools import processes
from stemline_tools.audio import audio_files, decode
from stemline_tools.benchmark.large_models import clip, stand_in
from stemline_tools.benchmark.timing import Workload, measure
from stemline_tools.checks import CheckError, CheckResult, under
from stemline_tools.repository import LAUNCHER, ROOT
from stemline_tools.separators import Stemline
from stemline_tools.spleeter_graph import FOLDER

CLIPS = ROOT / "conf/example/mixtures"
LIMIT_BYTES = 8_000_000_000
CLAIMED_CORES = 12


def _models(home: Path, gtcrn: Path | None) -> Iterator[tuple[str, str, tuple[str, ...]]]:
    """Puts the files into the cache, and gives each model's name, --model value and stems."""
    environment = {"STEMLINE_HOME": str(home)}
    listed = subprocess.run([LAUNCHER, "models", "list", "--json"], capture_output=True, check=True)
    for name in (entry["name"] for entry in json.loads(listed.stdout)["models"]):
        if not (FOLDER / f"{name}.json").exists():
            continue
        descriptor = json.loads((FOLDER / f"{name}.json").read_text())
        model = name if descriptor["checked"] == "trained" else str(stand_in(name))
        if name == "gtcrn":
            if gtcrn is None:
                print("     gtcrn is skipped, because --gtcrn does not name its file")
                continue
            processes.run([LAUNCHER, "models", "pull", name, "--from", gtcrn], environment)
        elif name == "spleeter-4stems":
            data = Path(model).with_name(descriptor["weights"]["name"])
            processes.run([LAUNCHER, "models", "pull", model, "--from", data], environment)
        yield name, model, tuple(descriptor["stems"])


def speeds(folder: Path, home: Path, gtcrn: Path | None, scratch: Path) -> Iterator[CheckResult]:
    """Times one run of each model, after a one-second clip has filled the model's cache."""
    warm_up, songs = clip(folder, 1, scratch), clip(folder, 44, scratch)
    for name, model, stems in _models(home, gtcrn):
        workload = Workload(Stemline(model, home=home), songs, stems)
        measure(workload, warm_up)
        cost = measure(workload, songs)
        speed = sum(songs.values()) / cost.wall_time_s
        yield under(f"{name}, at {speed:.2f}x real time", cost.peak_rss_bytes / 1e9, 3.5, "GB")


def under_limit(home: Path, gtcrn: Path | None) -> Iterator[CheckResult]:
    """The caller sets the limit, so that the kernel enforces it and the JVM sees it."""
    settings = subprocess.run(
        ["java", "-XshowSettings:system", "-version"], capture_output=True, text=True, check=True
    )
    limit = re.search(r"Memory Limit: ([\d.]+)G", settings.stderr)
    if limit is None or round(float(limit[1]), 1) > LIMIT_BYTES / 2**30 + 0.05:
        raise CheckError(
            "Start this part under a memory limit of 8 GB, for example with"
            f" systemd-run --user --scope -p MemoryMax={LIMIT_BYTES} -p MemorySwapMax=0."
        )
    songs = {file: decode(file).duration_s for file in audio_files(CLIPS)}
    for name, model, stems in _models(home, gtcrn):
        for cores in (CLAIMED_CORES, None):
            stemline = Stemline(model, home=home, claimed_cores=cores)
            label = f"{name} with {cores or 'its real'} cores"
            try:
                cost = measure(Workload(stemline, songs, stems), songs)
                text = f"{cost.wall_time_s:.0f} s, {cost.peak_rss_bytes / 1e9:.2f} GB"
                yield CheckResult(f"{label}: {text}", passed=True)
            except CheckError as error:
                yield CheckResult(f"{label}: {error}", passed=False)
