"""Scenarios in which the cluster must match the embedded runner's result, despite failures."""

import csv
import functools
import io
import json
import subprocess
import urllib.error
from collections.abc import Iterator
from typing import Any

from stemline_tools.checks import CheckResult, exactly
from stemline_tools.cluster import catalogs
from stemline_tools.cluster.local import BUCKET, SCRIPT, Cluster, await_true, get_json, uri
from stemline_tools.cluster.proxy import Proxy

METRICS = {
    "tracks_ok",
    "tracks_skipped",
    "tracks_failed",
    "audio_seconds",
    "batch_fill",
    "inference_latency_ms",
    "model_loads",
}
SMALL_PARTS = ("--s3=fs.s3a.multipart.threshold=5M", "--s3=fs.s3a.multipart.size=5M")
TRACKS = len(catalogs.AWKWARD_NAMES)


@functools.cache
def _expected(cluster: Cluster) -> dict[str, str]:
    """Uploads the songs with a manifest of them, and returns the embedded run's stems."""
    files = catalogs.songs()
    manifest = io.StringIO()
    csv.writer(manifest, quoting=csv.QUOTE_ALL).writerows([["uri"], *([name] for name in files)])
    objects = files | {"catalog.csv": manifest.getvalue().encode()}
    cluster.upload({f"songs/{name}": data for name, data in objects.items()})
    return catalogs.embedded_stems(files)


def _same_result(cluster: Cluster, output: str, run: dict[str, Any]) -> Iterator[CheckResult]:
    same = cluster.stems(output).items() & _expected(cluster).items()
    yield exactly("stems equal to the embedded run's", len(same), 2 * TRACKS)
    rows = cluster.query(output, run["run_id"], "SELECT track_id, status FROM tracks")
    yield CheckResult(
        "one ok row for each input",
        sorted(rows) == sorted((name, "ok") for name in catalogs.AWKWARD_NAMES),
    )


def _live_metrics(cluster: Cluster) -> set[str]:
    names = set()
    try:
        for job in get_json(cluster.port, "/jobs")["jobs"]:
            path = f"/jobs/{job['id']}"
            for vertex in get_json(cluster.port, path)["vertices"]:
                if vertex["status"] == "RUNNING" and "Separated" in vertex["name"]:
                    listed = get_json(
                        cluster.port, f"{path}/vertices/{vertex['id']}/subtasks/metrics"
                    )
                    names |= {metric["id"].rpartition(".stemline.")[2] for metric in listed}
    except urllib.error.HTTPError:
        pass  # The job is only just starting.
    return names


def s3_to_s3(cluster: Cluster) -> Iterator[CheckResult]:
    """A manifest of awkward names goes from S3 to S3, and then again, detached."""
    _expected(cluster)
    loads, tracks = (cluster.count_in_logs(text) for text in ("Loaded model", " is OK"))
    arguments = ("separate", uri("songs/catalog.csv"), "--output", uri("plain"))
    restarts = cluster.restarts()
    job = cluster.begin(*arguments)
    await_true(lambda: _live_metrics(cluster) >= METRICS, "the live metrics", job)
    run = cluster.end(job)
    yield from _same_result(cluster, "plain", run)
    yield exactly(
        "subtasks that worked",
        len(cluster.query("plain", run["run_id"], "SELECT DISTINCT worker FROM tracks")),
        4,
    )
    for index in (0, 1):
        name = f"TaskManager {index + 1}"
        done = cluster.count_in_logs(" is OK")[index] - tracks[index]
        yield CheckResult(f"{name} separated {done} tracks", done > 0)
        yield exactly(
            f"{name} loaded the model",
            cluster.count_in_logs("Loaded model")[index] - loads[index],
            1,
        )
    yield exactly("restarts", cluster.restarts() - restarts, 0)
    yield CheckResult("the submitter showed progress", f"/{TRACKS} tracks" in cluster.stderr())

    detached = cluster.submit("-d", *arguments)
    run_file = f"plain/runs/{detached['run_id']}.json"
    await_true(lambda: cluster.keys(run_file), "the detached run's file")
    yield exactly(
        "tracks that the detached run skipped",
        json.loads(cluster.read(run_file))["counts"]["skipped"],
        TRACKS,
    )

    pages = [
        f"/jobs/{detached['flink_job_id']}{page}" for page in ("", "/config", "/jobmanager/config")
    ]
    shown = [json.dumps(get_json(cluster.port, page)).encode() for page in pages]
    shown += [log.read_bytes() for log in (cluster.folder / "logs").iterdir()]
    shown += [cluster.read(key) for key in cluster.keys("plain/") if key.endswith(".json")]
    yield exactly(
        "pages, logs and files that hold the secret",
        sum(cluster.secret.encode() in text for text in shown),
        0,
    )


def lost_worker(cluster: Cluster) -> Iterator[CheckResult]:
    """A TaskManager is killed with SIGKILL while it separates."""
    _expected(cluster)
    before = cluster.count_in_logs(" is OK")[0]
    job = cluster.begin("separate", uri("songs"), "--output", uri("lost"))
    await_true(lambda: cluster.count_in_logs(" is OK")[0] > before, "the first track", job)
    cluster.taskmanagers()[0].kill()
    stems = len(cluster.stems("lost"))
    yield CheckResult(f"the kill fell in mid-run, at {stems} stems", 0 < stems < 2 * TRACKS)
    yield from _same_result(cluster, "lost", cluster.end(job))


def faulty_store(cluster: Cluster) -> Iterator[CheckResult]:
    """5% of the requests to S3 fail, are slow or are cut short."""
    _expected(cluster)
    with Proxy.before(cluster, 0.05) as proxy:
        run = cluster.submit(
            "separate", uri("songs/catalog.csv"), "--output", uri("faulty"), proxy.option
        )
        yield from _same_result(cluster, "faulty", run)
        cluster.upload({f"long/{n}.wav": catalogs.noise(300, n) for n in range(3)})
        arguments = ("separate", uri("long"), catalogs.tiny_model(cluster), "--float32", "--output")
        cluster.submit(*arguments, uri("long-faulty"), proxy.option, *SMALL_PARTS)
        counts = proxy.counts()
    cluster.submit(*arguments, uri("long-calm"))
    yield exactly(
        "long stems equal to those without faults",
        len(cluster.stems("long-faulty").items() & cluster.stems("long-calm").items()),
        6,
    )
    yield CheckResult("some stems went up in parts", counts.get("POST", 0) > 0)
    yield CheckResult(f"the proxy spoiled requests: {counts}", counts["spoiled"] > 0)
    yield exactly(
        "uploads left open",
        len(cluster.s3.list_multipart_uploads(Bucket=BUCKET).get("Uploads", [])),
        0,
    )


def application_mode(cluster: Cluster) -> Iterator[CheckResult]:
    """The same job runs in application mode, and a failed input fails the job."""
    _expected(cluster)
    command = [str(SCRIPT), "application", "separate", uri("songs"), "--output", uri("application")]
    yield exactly(
        "the JobManager's exit status",
        subprocess.run(command, capture_output=True, check=False).returncode,
        0,
    )
    [run_file] = cluster.keys("application/runs/")
    yield from _same_result(cluster, "application", json.loads(cluster.read(run_file)))

    cluster.upload({"broken/text.mp3": b"This is no audio."})
    run = cluster.submit(
        "separate",
        uri("broken"),
        "--output",
        uri("broken-out"),
        catalogs.tiny_model(cluster),
        status=3,
    )
    jobs = get_json(cluster.port, "/jobs/overview")["jobs"]
    [state] = [job["state"] for job in jobs if run["run_id"] in job["name"]]
    yield CheckResult(
        f"too many failures give exit status 3 and the job state {state}", state == "FAILED"
    )
