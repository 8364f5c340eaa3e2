"""Runs the CronJob's script, as Kustomize packed it, against a fake kubectl with its Role."""

import copy
import json
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from stemline_tools.checks import CheckResult
from stemline_tools.k8s import fake_kubectl
from stemline_tools.k8s.objects import Object, no_violations, only

THIS_JOB = "tonight"
STARTING, RUNNING = "/CREATED", "RUNNING/STABLE"
FINISHED, FAILED = "FINISHED/STABLE", "FAILED/FAILED"


@dataclass(frozen=True)
class Scenario:
    """The states of a new run and of an existing run, and what the script must do."""

    behaviour: str
    states: tuple[str, ...]
    status: int
    changes: tuple[str, ...] = ("create",)
    found: tuple[str, ...] = ()
    found_owner: str = "yesterday"
    template_state: str = "suspended"


NIGHTS = (
    Scenario("succeeds when the run finishes", (STARTING, RUNNING, FINISHED), 0),
    Scenario("fails when the run fails", (RUNNING, FAILED), 3),
    Scenario("fails when the operator refuses the run", ("/FAILED",), 3),
    Scenario("fails when the run is suspended", ("FINISHED/SUSPENDED",), 3),
    Scenario("fails when the run is deleted", (RUNNING, "gone"), 3),
    Scenario(
        "removes a run that never starts", ("RECONCILING/",), 3, ("create", "delete RECONCILING")
    ),
    Scenario("outlasts a failover", (RUNNING, "unreachable", "RECONCILING/STABLE", FINISHED), 0),
    Scenario("leaves a run that it cannot see", (), 1, (), found=("unreachable",)),
    Scenario(
        "waits for an earlier Job's run before it starts its own",
        (FINISHED,),
        0,
        ("delete FINISHED", "create"),
        found=(*[RUNNING] * 4, FINISHED),
    ),
    Scenario(
        "does not take last night's success for its own",
        (FAILED,),
        3,
        ("delete FINISHED", "create"),
        found=(FINISHED,),
    ),
    Scenario("follows its killed pod's run", (), 3, (), (RUNNING, FAILED), found_owner=THIS_JOB),
    Scenario("refuses to run beside the template", (), 3, (), template_state="running"),
)


def check(objects: list[Object]) -> Iterator[CheckResult]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        script = only(objects, "ConfigMap", "stemline-nightly")["data"]["nightly.sh"]
        (folder / "nightly.sh").write_text(script)
        command = shlex.join([sys.executable, "-IS", fake_kubectl.__file__])
        (folder / "kubectl").write_text(f'#!/bin/sh\nexec {command} "$@"\n')
        (folder / "kubectl").chmod(0o755)
        # This folder is the script's whole PATH, so it cannot reach a real kubectl.
        for program in ("sed", "sleep"):
            (folder / program).symlink_to(shutil.which(program) or f"/bin/{program}")
        for night in NIGHTS:
            yield no_violations(f"nightly.sh {night.behaviour}", _faults(night, objects, folder))


def _faults(night: Scenario, objects: list[Object], folder: Path) -> Iterator[str]:
    template = copy.deepcopy(only(objects, "FlinkDeployment"))
    if night.template_state != "suspended":
        template["spec"]["job"]["state"] = night.template_state
    template["spec"]["job"]["args"].append('s3a://b/it\'s $(a) `b` \\n %s & "state":"suspended"')
    found = {"metadata": {"name": "stemline-run", "labels": {"stemline-job": night.found_owner}}}
    cluster: Object = {
        "rules": only(objects, "Role", "stemline-nightly")["rules"],
        "template": template,
        "run": found if night.found else None,
        "states": night.found,
        "new_states": night.states,
        "changes": [],
    }
    file = folder / "cluster.json"
    file.write_text(json.dumps(cluster))
    try:
        done = subprocess.run(
            ["/bin/sh", folder / "nightly.sh"],
            env={
                "PATH": str(folder),
                "FAKE_CLUSTER": str(file),
                "JOB_UID": THIS_JOB,
                "POLL_S": "0",
                "PATIENCE_POLLS": "3",
            },
            capture_output=True,
            text=True,
            timeout=120,
            check=False,
        )
    except subprocess.TimeoutExpired:
        yield "it never ends"
        return
    cluster = json.loads(file.read_text())
    if done.returncode != night.status:
        yield f"its status is {done.returncode}, not {night.status}: {done.stderr.strip()}"
    if tuple(cluster["changes"]) != night.changes:
        yield f"it did {cluster['changes']}, not {list(night.changes)}"
    if created := cluster.get("created"):
        template["spec"]["job"]["state"] = "running"
        if created["spec"] != template["spec"]:
            yield "the run is not a running copy of the template"
        if created["metadata"]["labels"] != {"stemline-job": THIS_JOB}:
            yield "the run does not name its Job"
