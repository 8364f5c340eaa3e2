"""Time Stemline and its peers on the same songs, and measure what the speed costs in SDR.

The programs take turns. A time is the median of the repeats, and memory is the highest.
"""

import argparse
import itertools
import os
import platform
import shutil
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from stemline_tools import quality
from stemline_tools.audio import audio_files, decode
from stemline_tools.benchmark import big_report, every_model, large_models, segments
from stemline_tools.benchmark.sherpa import Sherpa
from stemline_tools.benchmark.timing import Songs, Workload, time_programs
from stemline_tools.checks import CheckResult, at_least, report_and_exit, under
from stemline_tools.separators import Separator, Spleeter, Stemline

FAST = "spleeter-2stems-fast"
STOCK = "spleeter-2stems-stock"
SPLEETER_SONGS = 2  # It is several times slower than the rest.


@dataclass(frozen=True)
class Setting:
    folder: Path
    count: int
    repeats: int
    references: list[Path]
    scratch: Path
    home: Path | None
    gtcrn: Path | None

    def cache(self) -> Path:
        return self.home or self.scratch / "home"

    def copies(self, count: int, rate_hz: int | None = None) -> Songs:
        """The folder's songs in turn: as they are, or as WAV files at `rate_hz`."""
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        durations_s = {}
        for song in audio_files(self.folder)[:count]:
            audio = decode(song, *(["-ar", str(rate_hz)] if rate_hz else []))
            source = folder / f"{song.name}.wav" if rate_hz else song
            if rate_hz:
                audio.write(source)
            durations_s[source] = audio.duration_s
        copies = {}
        for index, song in zip(range(count), itertools.cycle(durations_s), strict=False):
            copy = shutil.copyfile(song, folder / f"song-{index:03}{song.suffix}")
            copies[copy] = durations_s[song]
        return copies


def catalog(setting: Setting) -> Iterator[CheckResult]:
    """Both models against sherpa-onnx and Spleeter."""
    songs = setting.copies(setting.count)
    workloads = {
        "default": Workload(Stemline(), songs),
        "fast": Workload(Stemline(FAST), songs),
        "sherpa-onnx": Workload(Sherpa(), songs),
        "spleeter": Workload(Spleeter(), dict(itertools.islice(songs.items(), SPLEETER_SONGS))),
    }
    results = time_programs(workloads, setting.repeats)
    peer = max(results["sherpa-onnx"].speed, results["spleeter"].speed)
    yield at_least(
        "the default against the fastest peer", results["default"].speed / peer, 1.7, "x"
    )
    yield at_least("the fast model against that peer", results["fast"].speed / peer, 3, "x")
    yield under("the default's peak memory", results["default"].peak_gb, 1.5, "GB")


def one_song(setting: Setting) -> Iterator[CheckResult]:
    """One song from a cold process, against Spleeter."""
    song = setting.copies(1)
    workloads = {"default": Workload(Stemline(), song), "spleeter": Workload(Spleeter(), song)}
    results = time_programs(workloads, setting.repeats)
    yield at_least(
        "one song against Spleeter", results["default"].speed / results["spleeter"].speed, 2, "x"
    )


def scaling(setting: Setting) -> Iterator[CheckResult]:
    """Two cores against one."""
    songs = setting.copies(setting.count)
    workloads = {
        "two cores": Workload(Stemline(cores=2), songs),
        "one core": Workload(Stemline(cores=1), songs),
    }
    speeds = {
        name: result.speed for name, result in time_programs(workloads, setting.repeats).items()
    }
    yield at_least("two cores against one", speeds["two cores"] / speeds["one core"], 1.8, "x")


def resampling(setting: Setting) -> Iterator[CheckResult]:
    """48 kHz against 44.1, on WAV copies of a fifth of the songs."""
    count = max(2, setting.count // 5)
    workloads = {
        f"{hz} Hz": Workload(Stemline(), setting.copies(count, hz)) for hz in (44100, 48000)
    }
    native, resampled = time_programs(workloads, setting.repeats).values()
    yield under("the time at 48 kHz against 44.1", native.speed / resampled.speed, 1.15, "x")


def htdemucs(setting: Setting) -> Iterator[CheckResult]:
    """HTDemucs as its publisher exports it, against Demucs on the same seeded weights."""
    return large_models.htdemucs(setting.folder, setting.repeats, setting.scratch)


def mdx(setting: Setting) -> Iterator[CheckResult]:
    """A full-size MDX-Net, against audio-separator on the same graph and overlap."""
    return large_models.mdx(setting.folder, setting.repeats, setting.scratch)


def roformer(setting: Setting) -> Iterator[CheckResult]:
    """A full-size Mel-Band RoFormer, against MSST on the same seeded weights and overlap."""
    return large_models.roformer(setting.folder, setting.repeats, setting.scratch)


def models(setting: Setting) -> Iterator[CheckResult]:
    """The speed and memory of every built-in model, on 44 s of audio."""
    return every_model.speeds(setting.folder, setting.cache(), setting.gtcrn, setting.scratch)


def memory_limit(setting: Setting) -> Iterator[CheckResult]:
    """Every built-in model on short clips. Runs only when named, and under a limit of 8 GB."""
    return every_model.under_limit(setting.cache(), setting.gtcrn)


def sdr(setting: Setting) -> Iterator[CheckResult]:
    """The mean whole-track SDR of the same programs, on each folder of --references."""
    separators: dict[str, Separator] = {
        "default": Stemline(float32=True),
        "fast": Stemline(FAST, float32=True),
        "stock": Stemline(STOCK, float32=True),
        "sherpa-onnx": Sherpa(),
    }
    for folder in setting.references:
        scores = quality.mean_sdr_db(folder, separators, rate_hz=Spleeter.RATE_HZ)
        for name, by_stem in scores.items():
            print(f"     {folder.name}, {name}:", *(f"{k} {v:.2f} dB" for k, v in by_stem.items()))
        for stem, ours in scores["default"].items():
            best = max(scores["stock"][stem], scores["sherpa-onnx"][stem])
            yield at_least(
                f"{folder.name}: the default's {stem} over the peers'", ours - best, 0, "dB"
            )
        loss_db = scores["stock"]["vocals"] - scores["fast"]["vocals"]
        yield under(f"{folder.name}: the fast model's vocals under stock's", loss_db, 0.3, "dB")


def report(setting: Setting) -> Iterator[CheckResult]:
    """A report and its page over a million tracks."""
    yield from big_report.check(setting.scratch)


def dataset(setting: Setting) -> Iterator[CheckResult]:
    """Three hours of the first --references into shards, against soundfile and webdataset."""
    for folder in setting.references[:1]:
        yield from segments.check(folder, setting.repeats, setting.scratch)


PARTS: dict[str, Callable[[Setting], Iterator[CheckResult]]] = {
    part.__name__.replace("_", "-"): part
    for part in (
        catalog,
        one_song,
        scaling,
        resampling,
        htdemucs,
        mdx,
        roformer,
        models,
        memory_limit,
        sdr,
        report,
        dataset,
    )
}


def _check(arguments: argparse.Namespace) -> Iterator[CheckResult]:
    print(f"{os.cpu_count()} {platform.machine()} CPUs")
    for name in arguments.part or [name for name in PARTS if name != "memory-limit"]:
        print(f"{name}: {PARTS[name].__doc__}", flush=True)
        with tempfile.TemporaryDirectory(prefix="stemline-benchmark-") as scratch:
            setting = Setting(
                arguments.folder,
                arguments.songs,
                arguments.repeats,
                arguments.references,
                Path(scratch),
                arguments.home,
                arguments.gtcrn,
            )
            yield from PARTS[name](setting)


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="scripts/tool benchmark",
        description=__doc__,
        epilog="\n".join(f"{name:<14}{part.__doc__}" for name, part in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("folder", metavar="SONGS_DIR", type=Path, help="the songs to copy")
    parser.add_argument(
        "--songs", type=int, default=60, help="total number of copies (default: 60)"
    )
    parser.add_argument("--repeats", type=int, default=3, help="runs of each program (default: 3)")
    parser.add_argument("--part", action="append", choices=PARTS, help="default: all")
    parser.add_argument(
        "--references",
        action="append",
        default=[],
        type=Path,
        metavar="DIR",
        help="songs with stems, as scripts/tool quality takes them",
    )
    parser.add_argument(
        "--home",
        type=Path,
        metavar="DIR",
        help="the model cache of the parts models and memory-limit (default: an empty one)",
    )
    parser.add_argument(
        "--gtcrn",
        type=Path,
        metavar="FILE",
        help="gtcrn_simple.onnx, for the parts models and memory-limit",
    )
    arguments = parser.parse_args()
    if min(arguments.songs, arguments.repeats) < 1:
        parser.error("--songs and --repeats must be at least 1")
    report_and_exit(lambda: _check(arguments))


main()
