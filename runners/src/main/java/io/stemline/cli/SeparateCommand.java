package io.stemline.cli;

import io.stemline.catalog.Catalog;
import io.stemline.catalog.CatalogPart;
import io.stemline.error.UsageException;
import io.stemline.flink.FlinkJob;
import io.stemline.flink.Submission;
import io.stemline.options.DeviceOptions;
import io.stemline.options.RunOptions;
import io.stemline.options.StemOptions;
import io.stemline.options.StorageOptions;
import io.stemline.output.OutputLayout;
import io.stemline.pipeline.SeparateJob;
import io.stemline.registry.Pulls;
import io.stemline.registry.Registry;
import io.stemline.render.TrackSettings;
import io.stemline.run.RunFile;
import io.stemline.run.RunIds;
import io.stemline.run.RunRequest;
import io.stemline.storage.Location;
import io.stemline.storage.Storage;
import io.stemline.storage.StorageSettings;
import io.stemline.track.Run;
import io.stemline.track.RunPolicy;
import io.stemline.weights.WeightCache;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** The command {@code separate}. */
@Command(
    name = "separate",
    mixinStandardHelpOptions = true,
    versionProvider = Versions.class,
    sortOptions = false,
    customSynopsis = "stemline separate INPUT... --output OUT [options]",
    description = "Separates inputs into stems. Run it again to resume.",
    footer = {
      "",
      "Examples:",
      "  stemline separate conf/example/catalog.csv --output out",
      "  stemline separate ~/Music -o out --flac --dry-run",
      "  stemline separate 'albums/**/*.flac' -o out --two-stems vocals --mp3",
      "  stemline separate clip.mp4 -o out --mix karaoke=mixture-vocals --remux karaoke",
      "  stemline separate --config conf/jobs/karaoke.yaml"
    })
final class SeparateCommand implements Callable<Integer> {
  @CommandLine.Spec CommandLine.Model.CommandSpec spec;

  @Parameters(paramLabel = "INPUT", description = "A media file, folder, glob or manifest.")
  List<String> inputs = new ArrayList<>();

  @Mixin RunOptions options;
  @Mixin StemOptions stemOptions;
  @Mixin DeviceOptions deviceOptions;
  @Mixin StorageOptions storageOptions;

  @Override
  public Integer call() throws Exception {
    int cores =
        Objects.requireNonNullElse(options.jobs(), Runtime.getRuntime().availableProcessors());
    FlinkJob flink = new FlinkJob(options.beam(), cores);
    StorageSettings stores = storageOptions.settings();
    CommandLine line = spec.commandLine();
    try (StorageSettings.Lease unused = stores.lease()) {
      return new JobRun(
              job(stores, flink.submission()), flink, line.getOut(), line.getErr(), options.json)
          .execute(options.dryRun);
    }
  }

  /** Checks all that can be checked before a job starts. */
  private SeparateJob job(StorageSettings stores, Submission submission) throws IOException {
    Instant startedAt = Instant.now();

    Storage storage = stores.open();
    OutputLayout output = options.output();
    RunPolicy policy = options.policy();
    List<String> wanted = inputs;
    StemOptions stems = stemOptions;
    String retried = policy.retryFailed();
    if (retried != null) {
      RunFile earlier =
          RunFile.read(storage, output, retried)
              .orElseThrow(
                  () ->
                      new UsageException(
                          "There is no finished run %s in %s.".formatted(retried, output.runs())));
      wanted = inputs.isEmpty() ? earlier.inputs() : inputs;
      stems = stems.over(earlier.options());
    }
    if (wanted.isEmpty()) {
      throw new UsageException("Name at least one INPUT: a media file, folder, glob or manifest.");
    }
    List<TrackSettings> settings = stems.settings(storage, options.jobs(), deviceOptions);
    List<CatalogPart> parts = Catalog.resolve(wanted, output.root(), storage);
    RunRequest request =
        new RunRequest(
            wanted.stream().map(input -> Location.parse(input).uri()).toList(),
            stems.words(),
            options.limit(),
            options.maxFailures(),
            startedAt,
            Versions.all());
    String runId =
        submission
            .fixedJobId()
            .map(job -> RunIds.forJob(job, startedAt, storage, output))
            .orElseGet(() -> RunIds.at(startedAt));
    Run run = new Run(runId, output, stores, policy);
    return new SeparateJob(
        run, readied(settings, storage).stream().map(run::with).toList(), request, parts);
  }

  /** After all else is checked, since pinning a hash takes a download. */
  private List<TrackSettings> readied(List<TrackSettings> settings, Storage storage) {
    try (ProgressDisplay display = ProgressDisplay.on(spec.commandLine().getErr())) {
      Registry registry = new Registry(storage, WeightCache.fromEnvironment(), display::say);
      Pulls pulls = new Pulls(registry, display::download);
      return settings.stream()
          .map(model -> model.with(pulls.ready(model.engine(), options.dryRun)))
          .toList();
    }
  }
}
