package io.stemline.cli;

import io.stemline.catalog.Catalog;
import io.stemline.catalog.CatalogPart;
import io.stemline.catalog.multitrack.MultitrackGrouper;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StorageSettings;
import io.stemline.dataset.store.DatasetCard;
import io.stemline.flink.FlinkJob;
import io.stemline.flink.Submission;
import io.stemline.job.ModelRun;
import io.stemline.job.Run;
import io.stemline.job.RunPolicy;
import io.stemline.job.TrackOperation;
import io.stemline.job.output.JobRecord;
import io.stemline.job.output.OutputLayout;
import io.stemline.job.summary.RunFile;
import io.stemline.job.summary.RunIds;
import io.stemline.job.summary.RunRequest;
import io.stemline.options.RunOptions;
import io.stemline.options.StorageOptions;
import io.stemline.pipeline.CatalogJob;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;

/** What the commands that start a job share: checking their words, and running it. */
abstract class JobCommand implements Callable<Integer> {
  /**
   * What a command's own options come to.
   *
   * @param words those options, as the run file keeps them
   * @param sources as they were named, before any download
   */
  record Request(
      Run.Command command,
      List<String> inputs,
      List<String> words,
      List<TrackOperation> sources,
      @Nullable MultitrackGrouper multitracks,
      @Nullable DatasetCard card) {}

  @CommandLine.Spec CommandLine.Model.CommandSpec spec;

  @Mixin RunOptions options;
  @Mixin StorageOptions storageOptions;

  /** {@code earlierWords} are those of the run that is retried, which apply unless overridden. */
  abstract Request request(List<String> earlierWords, Storage storage) throws IOException;

  /** The run whose failures are all that this one takes. */
  @Nullable String retryFailed() {
    return null;
  }

  /** Readies the sources for a job. It comes after all checks, since it may take a download. */
  List<TrackOperation> prepare(List<TrackOperation> sources, Storage storage) {
    return sources;
  }

  @Override
  public final Integer call() throws Exception {
    int cores =
        Objects.requireNonNullElse(options.jobs(), Runtime.getRuntime().availableProcessors());
    FlinkJob flink = new FlinkJob(options.beam(), cores);
    StorageSettings stores = storageOptions.settings();
    CommandLine line = spec.commandLine();
    try (StorageSettings.Lease unused = stores.lease()) {
      return new JobRunner(
              job(stores, flink.submission()), flink, line.getOut(), line.getErr(), options.json)
          .execute(options.dryRun);
    }
  }

  /** Checks all that can be checked before a job starts. */
  private CatalogJob job(StorageSettings stores, Submission submission) throws IOException {
    Instant startedAt = Instant.now();
    Storage storage = stores.open();
    OutputLayout output = options.output();
    RunPolicy policy = options.policy(retryFailed());
    Optional<RunFile> earlier = retried(policy.retryFailed(), storage, output);
    Request own = request(earlier.map(RunFile::options).orElse(List.of()), storage);
    List<String> names = own.sources().stream().map(TrackOperation::id).toList();
    if (Set.copyOf(names).size() < names.size()) {
      throw new UsageException(
          "Two of %s have one name, and would share a folder. Rename one.".formatted(names));
    }
    List<String> wanted =
        own.inputs().isEmpty() ? earlier.map(RunFile::inputs).orElse(List.of()) : own.inputs();
    if (wanted.isEmpty()) {
      throw new UsageException("Name at least one INPUT: a media file, folder, glob or manifest.");
    }
    List<CatalogPart> parts = Catalog.resolve(wanted, output.root(), storage);
    RunRequest request =
        new RunRequest(
            wanted.stream().map(input -> Location.parse(input).uri()).toList(),
            own.words(),
            options.limit(),
            options.maxFailures(),
            startedAt,
            Versions.all());
    String freshId = RunIds.at(startedAt);
    String runId =
        submission
            .fixedJobId()
            .map(job -> JobRecord.runIdFor(job, freshId, storage, output))
            .orElse(freshId);
    Run run = new Run(runId, own.command(), output, stores, policy);
    List<ModelRun> models = prepare(own.sources(), storage).stream().map(run::with).toList();
    return new CatalogJob(run, models, request, parts, own.multitracks(), own.card());
  }

  private Optional<RunFile> retried(@Nullable String runId, Storage storage, OutputLayout output)
      throws IOException {
    if (runId == null) {
      return Optional.empty();
    }
    Optional<RunFile> run = RunFile.read(storage, output, runId);
    if (run.isEmpty()) {
      throw new UsageException(
          "There is no finished run %s in %s.".formatted(runId, output.runs()));
    }
    if (!run.get().command().equals(spec.name())) {
      throw new UsageException("Retry run %s with '%s'.".formatted(runId, run.get().command()));
    }
    return run;
  }
}
