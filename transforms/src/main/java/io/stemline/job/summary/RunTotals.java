package io.stemline.job.summary;

import com.fasterxml.jackson.annotation.JsonAutoDetect;
import io.stemline.core.parquet.TrackRow;
import io.stemline.job.TrackResult;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;

/** Totals over some of a run's rows. Tallies add up to the run file, and stay small. */
@JsonAutoDetect(fieldVisibility = JsonAutoDetect.Visibility.ANY)
public final class RunTotals {
  /** How many messages of failures a tally keeps, as examples for the summary. */
  private static final int EXAMPLES = 5;

  long ok;
  long skipped;
  long failed;
  long warned;
  long passedOver;
  long scored;

  // Of the tracks that this run separated.
  double audioS;
  double decodeS;
  double inferS;
  double encodeS;
  long firstStartMs = Long.MAX_VALUE;
  long lastEndMs;

  final Map<String, Long> errors = new TreeMap<>();
  final Map<String, Long> failedByModel = new TreeMap<>();
  final Map<String, Map<String, Long>> dataset = new TreeMap<>();
  final TreeSet<String> examples = new TreeSet<>();
  final TreeSet<String> devices = new TreeSet<>();

  /** The names of the table files that hold these rows. */
  final TreeSet<String> parts = new TreeSet<>();

  /** The names of files of the marker index. */
  final TreeSet<String> indexParts = new TreeSet<>();

  public static RunTotals ofSkippedFiles(long files) {
    RunTotals tally = new RunTotals();
    tally.passedOver = files;
    return tally;
  }

  /** Adds to one of a dataset's counts, such as its examples in one split. */
  public void countUnder(String what, String name, long count) {
    dataset.computeIfAbsent(what, unused -> new TreeMap<>()).merge(name, count, Long::sum);
  }

  public void add(RunTotals other) {
    other.dataset.forEach(
        (what, counts) -> counts.forEach((name, count) -> countUnder(what, name, count)));
    ok += other.ok;
    skipped += other.skipped;
    failed += other.failed;
    warned += other.warned;
    passedOver += other.passedOver;
    scored += other.scored;
    audioS += other.audioS;
    decodeS += other.decodeS;
    inferS += other.inferS;
    encodeS += other.encodeS;
    firstStartMs = Math.min(firstStartMs, other.firstStartMs);
    lastEndMs = Math.max(lastEndMs, other.lastEndMs);
    other.errors.forEach((code, count) -> errors.merge(code, count, Long::sum));
    other.failedByModel.forEach((id, count) -> failedByModel.merge(id, count, Long::sum));
    other.examples.forEach(this::addExample);
    devices.addAll(other.devices);
    parts.addAll(other.parts);
    indexParts.addAll(other.indexParts);
  }

  void count(TrackResult result) {
    TrackRow row = result.track();
    scored += result.scored() ? 1 : 0;
    warned += row.warnings().isEmpty() ? 0 : 1;
    switch (row.status()) {
      case OK -> {
        ok++;
        audioS += Objects.requireNonNullElse(row.durationS(), 0.0);
        decodeS += Objects.requireNonNullElse(row.decodeS(), 0.0);
        inferS += Objects.requireNonNullElse(row.inferS(), 0.0);
        encodeS += Objects.requireNonNullElse(row.encodeS(), 0.0);
        long endMs = row.finishedAt() / 1000;
        long tookMs = Math.round(1e3 * Objects.requireNonNullElse(row.wallTimeS(), 0.0));
        firstStartMs = Math.min(firstStartMs, endMs - tookMs);
        lastEndMs = Math.max(lastEndMs, endMs);
        Optional.ofNullable(row.device()).ifPresent(devices::add);
      }
      case SKIPPED -> skipped++;
      case FAILED -> {
        failed++;
        failedByModel.merge(row.modelId(), 1L, Long::sum);
        errors.merge(String.valueOf(row.errorCode()), 1L, Long::sum);
        addExample(row.errorCode() + " " + row.errorMessage());
      }
    }
  }

  /** The failures of the model that had the most, since a broken input fails with each. */
  long mostFailed() {
    return failedByModel.values().stream().mapToLong(Long::longValue).max().orElse(0);
  }

  long rows() {
    return ok + skipped + failed;
  }

  private void addExample(String message) {
    examples.add(message);
    if (examples.size() > EXAMPLES) {
      examples.pollLast();
    }
  }
}
