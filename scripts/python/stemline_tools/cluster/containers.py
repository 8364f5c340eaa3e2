"""Scenarios that compare archives and Parquet files with the same clips as loose files."""

import hashlib
import io
import json
import tarfile
import tempfile
import time
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path, PurePosixPath

import duckdb

from stemline_tools import processes
from stemline_tools.checks import CheckError, CheckResult, exactly, under
from stemline_tools.cluster import catalogs
from stemline_tools.cluster.local import BUCKET, Cluster, uri
from stemline_tools.cluster.proxy import Proxy
from stemline_tools.repository import LAUNCHER

CLIPS = 12
SHARD_CLIPS = 10_000
SHARD_CLIP_S = 0.25
WARM_UP_CLIPS = 500


def _clips(count: int, duration_s: float) -> dict[str, bytes]:
    return {f"{n:06}.wav": catalogs.noise(duration_s, n) for n in range(count)}


def _zip(clips: Mapping[str, bytes]) -> bytes:
    """Returns a ZIP file in which stored and deflated members alternate."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for index, (name, clip) in enumerate(clips.items()):
            archive.writestr(name, clip, zipfile.ZIP_DEFLATED if index % 2 else zipfile.ZIP_STORED)
    return data.getvalue()


def _shard(clips: Mapping[str, bytes]) -> bytes:
    """Returns a WebDataset shard, with a JSON sidecar for each clip."""
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w") as archive:
        for name, clip in clips.items():
            key = PurePosixPath(name).stem
            sidecar = json.dumps({"speaker": f"speaker {key}"}).encode()
            for member_name, content in ((f"{key}.json", sidecar), (name, clip)):
                member = tarfile.TarInfo(member_name)
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))
    return data.getvalue()


def _parquet(clips: Mapping[str, bytes]) -> bytes:
    """Returns a table whose audio column has the layout of a Hugging Face dataset."""
    with tempfile.TemporaryDirectory() as folder, duckdb.connect() as db:
        file = Path(folder) / "clips.parquet"
        db.execute("CREATE TABLE clips (path TEXT, bytes BLOB)")
        db.executemany("INSERT INTO clips VALUES (?, ?)", list(clips.items()))
        rows = db.sql("SELECT {'bytes': bytes, 'path': path} AS audio FROM clips ORDER BY path")
        rows.write_parquet(str(file))
        return file.read_bytes()


CONTAINERS: dict[str, Callable[[Mapping[str, bytes]], bytes]] = {
    "clips.zip": _zip,
    "clips.tar": _shard,
    "clips.parquet": _parquet,
}


def _stems(cluster: Cluster, output: str) -> Counter[tuple[str, str]]:
    """Returns each stem's file name and hash. Track ids depend on the container."""
    return Counter((Path(key).name, sha256) for key, sha256 in cluster.stems(output).items())


def archives(cluster: Cluster) -> Iterator[CheckResult]:
    """A ZIP file, a shard and a Parquet file give the stems of loose files, and resume alike."""
    clips = _clips(CLIPS, 2)
    cluster.upload({f"packed/loose/{name}": clip for name, clip in clips.items()})
    cluster.upload({f"packed/{name}": pack(clips) for name, pack in CONTAINERS.items()})
    model = catalogs.tiny_model(cluster)
    expected: Counter[tuple[str, str]] = Counter()
    for name in ("loose", *CONTAINERS):
        output = f"unpacked-{name.replace('.', '-')}"
        arguments = ("separate", uri(f"packed/{name}"), "--output", uri(output), model)
        yield exactly(f"{name}: separated", cluster.submit(*arguments)["counts"]["ok"], CLIPS)
        expected = expected or _stems(cluster, output)
        lost = min(key for key in cluster.keys(f"{output}/stems/") if key.endswith(".wav"))
        cluster.s3.delete_object(Bucket=BUCKET, Key=lost)
        counts = cluster.submit(*arguments)["counts"]
        yield exactly(f"{name}: redone after the loss of one stem", counts["ok"], 1)
        yield exactly(f"{name}: skipped", counts["skipped"], CLIPS - 1)
        same = (_stems(cluster, output) & expected).total()
        yield exactly(f"{name}: stems equal to the loose files' first stems", same, 2 * CLIPS)


def _local_run(folder: Path, name: str) -> tuple[float, Counter[str]]:
    """Separates a local input, and returns the time and the hashes of the stems."""
    output = folder / f"out-{name}"
    model = f"--model={folder / 'tiny.json'}"
    cost = processes.run([LAUNCHER, "separate", folder / name, "--output", output, model])
    hashes = Counter(
        hashlib.sha256(stem.read_bytes()).hexdigest() for stem in output.rglob("*.wav")
    )
    return cost.wall_time_s, hashes


def _time_ratio(place: str, shard_s: float, loose_s: float) -> CheckResult:
    what = f"{place}: the shard's {shard_s:.0f} s over the loose files' {loose_s:.0f} s"
    return under(what, shard_s / loose_s, 1.2, "x")


def local_shard(_: Cluster) -> Iterator[CheckResult]:
    """A local shard of 10,000 short clips takes about as long as the loose files."""
    clips = _clips(SHARD_CLIPS, SHARD_CLIP_S)
    files = {f"loose/{name}": clip for name, clip in clips.items()}
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "loose").mkdir()
        for name, data in (files | catalogs.tiny_files() | {"shard.tar": _shard(clips)}).items():
            (folder / name).write_bytes(data)
        # The launcher's first run builds its class archive, which neither input should pay for.
        (folder / "warm-up.tar").write_bytes(_shard(_clips(WARM_UP_CLIPS, SHARD_CLIP_S)))
        _local_run(folder, "warm-up.tar")
        shard_s, shard_stems = _local_run(folder, "shard.tar")
        loose_s, loose_stems = _local_run(folder, "loose")
    same = (shard_stems & loose_stems).total()
    yield exactly("stems equal to the loose files'", same, 2 * SHARD_CLIPS)
    yield _time_ratio("on disk", shard_s, loose_s)


def s3_shard(cluster: Cluster) -> Iterator[CheckResult]:
    """On S3, that shard takes about as long as the loose files, and is read at most twice."""
    clips = _clips(SHARD_CLIPS, SHARD_CLIP_S)
    shard = _shard(clips)
    cluster.upload({f"many/loose/{name}": clip for name, clip in clips.items()})
    warm_up = _shard(_clips(WARM_UP_CLIPS, SHARD_CLIP_S))
    cluster.upload({"many/shard.tar": shard, "many/warm-up.tar": warm_up})
    model = catalogs.tiny_model(cluster)
    times_s = {}
    with Proxy.before(cluster, 0) as proxy:
        # The shard runs before the loose files, so that a warmer JVM cannot favour it.
        for name in ("warm-up.tar", "shard.tar", "loose"):
            output = uri(f"many-{name.replace('.', '-')}")
            start_s = time.monotonic()
            run = cluster.submit("separate", uri(f"many/{name}"), "-o", output, model, proxy.option)
            times_s[name] = time.monotonic() - start_s
            if name != "warm-up.tar":
                yield exactly(f"{name}: separated", run["counts"]["ok"], SHARD_CLIPS)
        read = proxy.bytes_read("many/shard.tar")
    if read < sum(map(len, clips.values())):
        raise CheckError(f"The proxy saw only {read:,} bytes, which is less than the clips have.")
    yield _time_ratio("on S3", times_s["shard.tar"], times_s["loose"])
    yield under(f"{read:,} bytes read over the shard's size", read / len(shard), 2, "x")
