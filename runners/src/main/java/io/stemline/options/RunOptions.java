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
      description = "The folder for stems, tables and run files.")
  String output = "";

  @Option(names = "--force", description = "Redo tracks that are done.")
  boolean force;

  @Option(
      names = "--dry-run",
      description = "Say what would be done or skipped, and why. Write nothing.")
  public boolean dryRun;

  @Option(
      names = "--limit",
      paramLabel = "N",
      description = "Take a sample of N inputs, the same on every run.")
  @Nullable Integer limit;

  @Option(
      names = "--max-failures",
      paramLabel = "N|P%",
      description = "Exit with status 3 if more inputs fail. Default: 0.")
  String maxFailures = "0";

  @Option(
      names = "--timeout",
      paramLabel = "SECONDS",
      description =
          "The time that a track may take for each minute of its audio, not counting the model's"
              + " time. Default: 1200.")
  double timeoutS = RunPolicy.DEFAULT.timeoutS();

  @Option(
      names = {"-j", "--jobs"},
      paramLabel = "N",
      description = "The cores that each worker uses for the model. Default: all.")
  @Nullable Integer jobs;

  @Option(
      names = "--scratch",
      paramLabel = "DIR",
      description = "The workers' folder for unfinished stems. Default: the system's.")
  @Nullable String scratch;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "A YAML file of options, and of inputs. The command line overrides it.")
  @Nullable String config;

  @Option(names = "--json", description = "Print the summary as JSON.")
  public boolean json;

  @Option(
      names = "--parallelism",
      paramLabel = "N",
      description = "Flink's subtasks. Beam's other options pass through too.")
  @Nullable Integer parallelism;

  @Option(names = ArgumentPreprocessor.BEAM, hidden = true)
  List<String> beam = new ArrayList<>();

  public OutputLayout output() {
    return new OutputLayout(OptionValidation.location("--output", output));
  }

  /** With the run whose failures are to be tried again, if the command has one. */
  public RunPolicy policy(@Nullable String retryFailed) {
    if (!(timeoutS > 0)) {
      throw new UsageException("--timeout is " + timeoutS + ", but must be above 0.");
    }
    if (retryFailed != null && !retryFailed.matches("[\\w-]+")) {
      throw new UsageException(
          "--retry-failed takes a run's id: the name of a file in OUT/runs, less .json.");
    }
    if (limit != null && retryFailed != null) {
      throw new UsageException("--limit and --retry-failed exclude each other.");
    }
    return new RunPolicy(force, retryFailed, timeoutS, scratch);
  }

  public @Nullable Integer limit() {
    OptionValidation.require("--limit", limit, 1, 1_000_000);
    return limit;
  }

  public FailureLimit maxFailures() {
    return FailureLimit.parse(maxFailures);
  }

  public @Nullable Integer jobs() {
    OptionValidation.require("--jobs", jobs, 1, 1024);
    return jobs;
  }

  /** The words for Beam. */
  public List<String> beam() {
    OptionValidation.require("--parallelism", parallelism, 1, 32_768);
    return parallelism == null
        ? beam
        : Stream.concat(beam.stream(), Stream.of("--parallelism=" + parallelism)).toList();
  }
}
