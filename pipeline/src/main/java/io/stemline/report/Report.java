package io.stemline.report;

import io.stemline.job.summary.RunFile;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that {@code report} finds, and what it prints with {@code --json}. No list grows with the
 * catalog. A model is named by its id, with its output or run added if several have it.
 */
public record Report(
    int formatVersion,
    List<RunLine> runs,
    List<Model> models,
    List<Standing> leaderboard,
    List<Track> worst,
    List<Failures> failures,
    List<Suspects> suspects,
    List<Drift> drift,
    @Nullable Pick pick,
    List<Check> checks) {
  static final int FORMAT_VERSION = 1;

  /** A run whose rows were read, and the work that it did itself. */
  public record RunLine(
      String runId,
      String output,
      String command,
      String finishedAt,
      RunFile.Throughput throughput) {}

  /**
   * One model's rows.
   *
   * @param done tracks that are ok or skipped
   * @param rtf their wall time over their duration; null for another tool's stems
   */
  public record Model(
      String model, long done, long failed, long warned, double audioS, @Nullable Double rtf) {}

  /** Scores over the tracks that have them: medians of the medians, and means of the others. */
  public record Standing(
      String model,
      String stem,
      long tracks,
      double sdrMedian,
      @Nullable Double isrMedian,
      @Nullable Double sirMedian,
      @Nullable Double sarMedian,
      @Nullable Double sdr,
      @Nullable Double siSdr,
      @Nullable Double rtf) {}

  /** A track, and the stem for which it stands out. */
  public record Track(String model, String trackId, String stem, @Nullable Double sdrMedian) {}

  /** The rows with one error code. */
  public record Failures(String model, String code, long tracks, String example, String remedy) {}

  /** The tracks that are odd in one way, and the ids of the first few. */
  public record Suspects(String model, String kind, long tracks, List<String> examples) {}

  /**
   * A stem's energy now and in an earlier run.
   *
   * @param moved tracks of both runs whose level differs by over 1 dB
   */
  public record Drift(
      String model,
      String stem,
      String since,
      @Nullable Double shareBefore,
      @Nullable Double shareNow,
      @Nullable Double rmsDbBefore,
      @Nullable Double rmsDbNow,
      long moved) {}

  /** The best model for a stem; null if none is fast enough. */
  public record Pick(String stem, @Nullable String model, String text) {}

  /** A floor or a baseline, and whether it held. */
  public record Check(boolean passed, String text) {}

  public boolean passes() {
    return checks.stream().allMatch(Check::passed);
  }
}
