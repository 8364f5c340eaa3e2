#!/bin/sh
# Runs a copy of the suspended FlinkDeployment `stemline`, and ends as its job does.
# The copy has a fixed name, so the API server itself refuses a second one.
# Exit status: 0 the run finished; 3 it did not; 1 the API failed, so another pod should go on.
set -eu

: "${JOB_UID:?must identify the Kubernetes Job}"
poll_s=${POLL_S:-30}
# Polls in a row that may find no job running, or no API.
patience=${PATIENCE_POLLS:-60}
run=stemline-run

fail() {
  echo "$2" >&2
  exit "$1"
}

# Sets $name (empty when there is no run), $owner, $state, $lifecycle and $error.
observe() {
  fields='{.metadata.name}|{.metadata.labels.stemline-job}|{.status.jobStatus.state}'
  fields="$fields|{.status.lifecycleState}|{.status.error}"
  misses=0
  until seen=$(kubectl get flinkdeployment "$run" --ignore-not-found -o "jsonpath=$fields"); do
    misses=$((misses + 1))
    [ "$misses" -lt "$patience" ] || fail 1 "Cannot read $run. It is left as it is."
    sleep "$poll_s"
  done
  IFS='|' read -r name owner state lifecycle error <<END
$seen
END
}

remove() {
  kubectl delete flinkdeployment "$run" --ignore-not-found --wait --timeout=15m
}

# Waits for the end of the run that was last observed, and sets $outcome.
follow() {
  followed=$owner idle=0 shown=
  while :; do
    if [ -z "$name" ] || [ "$owner" != "$followed" ]; then
      outcome=deleted
      return
    fi
    [ "$state/$lifecycle" = "$shown" ] || echo "$run: job ${state:-not started} ($lifecycle)"
    shown=$state/$lifecycle
    case $shown in
      # The operator can call a job that it stopped FINISHED.
      */SUSPENDED | */DELETING | CANCELED/*) outcome=stopped && return ;;
      FINISHED/*) outcome=finished && return ;;
      FAILED/* | */FAILED) outcome=failed && return ;;
      RUNNING/*) idle=0 ;;
      *) idle=$((idle + 1)) ;;
    esac
    if [ "$idle" -ge "$patience" ]; then
      outcome=stalled
      return
    fi
    sleep "$poll_s"
    observe
  done
}

start() {
  # kubectl prints compact JSON, in which the text of a string cannot look like this member.
  spec=$(kubectl get flinkdeployment stemline -o 'jsonpath={.spec}')
  case $spec in
    *'"state":"suspended"'*) ;;
    *) fail 3 "The template 'stemline' may be running. Set its spec.job.state to suspended." ;;
  esac
  spec=$(printf '%s' "$spec" | sed 's/"state":"suspended"/"state":"running"/')
  kubectl create -f - <<END
{"apiVersion": "flink.apache.org/v1beta1", "kind": "FlinkDeployment",
 "metadata": {"name": "$run", "labels": {"stemline-job": "$JOB_UID"}}, "spec": $spec}
END
}

observe
while [ -n "$name" ] && [ "$owner" != "$JOB_UID" ]; do
  echo "$run belongs to an earlier Job. Waiting for its end."
  follow
  echo "The earlier run: $outcome. $error"
  [ "$outcome" = deleted ] || remove
  observe
done
if [ -z "$name" ]; then
  start
  observe
fi

follow
case $outcome in
  finished) echo "The run finished." ;;
  stalled)
    # Left alone, it could start hours later with nobody watching.
    remove
    fail 3 "No job ran for $((patience * poll_s)) s, so $run was removed. Check the image, the Secret and the namespace's events. $error"
    ;;
  failed) fail 3 "The run failed. See its run file, or: kubectl logs deployment/$run. $error" ;;
  *) fail 3 "The run was $outcome before its end. The next one resumes its work." ;;
esac
