"""Runs `dataset` and `evaluate` from S3 to S3, and compares them with the embedded runner."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from stemline_tools import processes
from stemline_tools.checks import CheckResult, at_least, exactly
from stemline_tools.cluster.local import Cluster, uri
from stemline_tools.repository import LAUNCHER, ROOT

STEMS = ROOT / "conf/example/references"


def _upload_stems(cluster: Cluster) -> None:
    cluster.upload(
        {f"stems/{file.relative_to(STEMS)}": file.read_bytes() for file in STEMS.glob("*/*")}
    )


def dataset(cluster: Cluster) -> Iterator[CheckResult]:
    """A plain dataset and an augmented one have the same shards as on one machine."""
    _upload_stems(cluster)
    for name in ("vocals-6s", "vocals-augmented"):
        with tempfile.TemporaryDirectory() as scratch:
            recipe, output = Path(scratch) / "recipe.yaml", Path(scratch) / "out"
            text = (ROOT / f"conf/recipes/{name}.yaml").read_text().partition("output:")[0]
            recipe.write_text(
                text.replace("length_s: 6", "length_s: 1") + "output: {shard_examples: 4}"
            )
            processes.run([LAUNCHER, "dataset", STEMS, "--output", output, "--recipe", recipe])
            cluster.submit("dataset", uri("stems"), "--output", uri(name), "--recipe", recipe)
            here = {file.name: file.read_bytes() for file in output.glob("shards/*")}
        there = {Path(key).name: cluster.read(key) for key in cluster.keys(f"{name}/shards/")}
        yield at_least(f"{name}: shards", len(there), 4, "")
        yield exactly(
            "those equal to the embedded run's", len(here.items() & there.items()), len(here)
        )


def evaluate(cluster: Cluster) -> Iterator[CheckResult]:
    """Folders of stems are mixed, separated and scored. A second run skips them."""
    _upload_stems(cluster)
    arguments = ("evaluate", uri("stems"), "--output", uri("scored"))
    yield exactly("tracks scored", cluster.submit(*arguments)["counts"]["scored"], 3)
    again = cluster.submit(*arguments)["counts"]
    yield CheckResult("none is done again", (again["skipped"], again["scored"]) == (3, 0))
