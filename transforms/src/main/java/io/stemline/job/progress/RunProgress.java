package io.stemline.job.progress;

import io.stemline.core.parquet.Status;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.DoubleAdder;
import java.util.concurrent.atomic.LongAdder;

/** This JVM's progress on one run. Work is measured in estimated seconds of audio. */
public final class RunProgress implements AutoCloseable {
  /** A snapshot of the counters. Snapshots from several JVMs can be summed. */
  public record Counts(
      long planned,
      long ok,
      long skipped,
      long failed,
      double audioS,
      double plannedWork,
      double doneWork,
      long examples) {}

  private static final Map<String, RunProgress> BY_RUN = new ConcurrentHashMap<>();

  private final LongAdder planned = new LongAdder();
  private final Map<Status, Long> finished = new ConcurrentHashMap<>();
  private final LongAdder examples = new LongAdder();
  private final DoubleAdder audioS = new DoubleAdder();
  private final DoubleAdder plannedWork = new DoubleAdder();
  private final DoubleAdder doneWork = new DoubleAdder();

  private RunProgress() {}

  /** Starts to collect a run's counts in this JVM. Close the result when the run ends. */
  public static RunProgress watch(String runId) {
    return BY_RUN.computeIfAbsent(runId, unused -> new RunProgress());
  }

  /** The counters of a run. If nothing in this JVM watches the run, updates are discarded. */
  public static RunProgress of(String runId) {
    return Objects.requireNonNullElseGet(BY_RUN.get(runId), RunProgress::new);
  }

  @Override
  public void close() {
    BY_RUN.values().remove(this);
  }

  /** Counts one planned input and its estimated work. */
  public void plan(double work) {
    planned.increment();
    plannedWork.add(work);
  }

  public void advance(double decodedS, double work) {
    audioS.add(decodedS);
    doneWork.add(work);
  }

  public void finish(Status status) {
    finished.merge(status, 1L, Long::sum);
  }

  /** Counts one finished dataset example. */
  public void countExample() {
    examples.increment();
  }

  public Counts counts() {
    return new Counts(
        planned.sum(),
        finished.getOrDefault(Status.OK, 0L),
        finished.getOrDefault(Status.SKIPPED, 0L),
        finished.getOrDefault(Status.FAILED, 0L),
        audioS.sum(),
        plannedWork.sum(),
        doneWork.sum(),
        examples.sum());
  }
}
