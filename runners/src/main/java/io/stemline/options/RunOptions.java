package io.stemline.options;

import io.stemline.core.error.UsageException;
import io.stemline.job.RunPolicy;
import io.stemline.job.output.OutputLayout;
import io.stemline.job.summary.FailureLimit;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that decide where and how a job runs. None of them changes a stem. */
public final class RunOptions {
  @Option(
      names = {"-o", "--out", "--output"},
      required = true,
      paramLabel = "OUT",
      description = "The output folder for stems, metrics tables and run files.")
  String output = "";

  @Option(names = "--force", description = "Process tracks again even if they are already done.")
  boolean force;

  @Option(
      names = "--verify",
      description = "Hash the stored files of finished tracks, and redo the damaged tracks.")
  boolean verify;

  @Option(
      names = "--prune",
      description = "Remove the results of tracks that are no longer in the inputs.")
  boolean prune;

  @Option(
      names = "--confirm-prune",
      description = "Let --prune remove more than half of the tracks.")
  boolean confirmPrune;

  @Option(
      names = "--dry-run",
      description = "List what would be processed or skipped, and why. Write nothing.")
  public boolean dryRun;

  @Option(
      names = "--limit",
      paramLabel = "N",
      description = "Process only a deterministic sample of N inputs.")
  @Nullable Integer limit;

  @Option(
      names = "--max-failures",
      paramLabel = "N|P%",
      description = "Exit with status 3 if more than N inputs, or P percent, fail. Default: 0.")
  String maxFailures = "0";

  @Option(
      names = "--timeout",
      paramLabel = "SECONDS",
      description = "A track's time limit per minute of audio, excluding inference. Default: 1200.")
  double timeoutS = RunPolicy.DEFAULT.timeoutS();

  @Option(
      names = {"-j", "--jobs"},
      paramLabel = "N",
      description = "The number of CPU cores that each worker uses for inference. Default: all.")
  @Nullable Integer jobs;

  @Option(
      names = "--scratch",
      paramLabel = "DIR",
      description = "Each worker's folder for temporary files. Default: the system's.")
  @Nullable String scratch;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "A YAML file of options and inputs. The command line overrides it.")
  @Nullable String config;

  @Option(names = "--json", description = "Print the summary as JSON.")
  public boolean json;

  @Option(
      names = "--parallelism",
      paramLabel = "N",
      description = "The number of parallel Flink subtasks. Other Beam options also work.")
  @Nullable Integer parallelism;

  @Option(names = ArgumentPreprocessor.BEAM, hidden = true)
  List<String> beam = new ArrayList<>();

  public OutputLayout output() {
    return new OutputLayout(OptionValidation.location("--output", output));
  }

  /**
   * Returns the run policy. {@code retryFailed} is the ID of the run whose failed tracks to retry,
   * or null.
   */
  public RunPolicy policy(@Nullable String retryFailed) {
    if (!(timeoutS > 0)) {
      throw new UsageException("--timeout is " + timeoutS + ", but must be above 0.");
    }
    if (retryFailed != null && !retryFailed.matches("[\\w-]+")) {
      throw new UsageException(
          "--retry-failed takes a run ID: the name of a file in OUT/runs, without .json.");
    }
    if (limit != null && retryFailed != null) {
      throw new UsageException("--limit and --retry-failed cannot be used together.");
    }
    return new RunPolicy(force, retryFailed, timeoutS, scratch, verify, pruning(retryFailed));
  }

  private RunPolicy.Pruning pruning(@Nullable String retryFailed) {
    if (!prune) {
      if (confirmPrune) {
        throw new UsageException("--confirm-prune has no effect without --prune. Give both.");
      }
      return RunPolicy.Pruning.OFF;
    }
    if (limit != null || retryFailed != null) {
      throw new UsageException(
          "--prune cannot be used with %s, because it needs the whole catalog. Prune in another run."
              .formatted(limit != null ? "--limit" : "--retry-failed"));
    }
    return confirmPrune ? RunPolicy.Pruning.UNLIMITED : RunPolicy.Pruning.UP_TO_HALF;
  }

  public @Nullable Integer limit() {
    OptionValidation.requireRange("--limit", limit, 1, 1_000_000);
    return limit;
  }

  public FailureLimit maxFailures() {
    return FailureLimit.parse(maxFailures);
  }

  public @Nullable Integer jobs() {
    OptionValidation.requireRange("--jobs", jobs, 1, 1024);
    return jobs;
  }

  /** Returns the arguments to pass to Beam. */
  public List<String> beam() {
    OptionValidation.requireRange("--parallelism", parallelism, 1, 32_768);
    return parallelism == null
        ? beam
        : Stream.concat(beam.stream(), Stream.of("--parallelism=" + parallelism)).toList();
  }
}
