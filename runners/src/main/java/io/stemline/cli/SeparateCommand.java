package io.stemline.cli;

import io.stemline.catalog.Catalog;
import io.stemline.catalog.CatalogPart;
import io.stemline.error.JobException;
import io.stemline.error.UsageException;
import io.stemline.flink.FlinkJob;
import io.stemline.format.Json;
import io.stemline.monitor.Activity;
import io.stemline.options.DeviceOptions;
import io.stemline.options.RunOptions;
import io.stemline.options.StemOptions;
import io.stemline.output.OutputClaim;
import io.stemline.output.OutputLayout;
import io.stemline.pipeline.SeparateJob;
import io.stemline.run.RunFile;
import io.stemline.run.RunIds;
import io.stemline.run.RunRequest;
import io.stemline.separation.SharedEngines;
import io.stemline.storage.Location;
import io.stemline.storage.Scratch;
import io.stemline.storage.Storage;
import io.stemline.storage.StorageSettings;
import io.stemline.track.RunPolicy;
import io.stemline.track.RunSpec;
import io.stemline.weights.WeightCache;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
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

  @Override
  public Integer call() throws Exception {
    SeparateJob job = job();
    RunSpec run = job.run();
    PrintWriter out = spec.commandLine().getOut();
    Path scratchRoot = run.policy().scratchRoot();
    Scratch.sweep(scratchRoot);
    try (Scratch scratch = run.policy().newScratch()) {
      int cores =
          Objects.requireNonNullElse(options.jobs(), Runtime.getRuntime().availableProcessors());
      FlinkJob flink =
          new FlinkJob(options.beam(), "stemline-" + run.runId(), cores, scratch.folder());
      if (options.dryRun) {
        DryRunReport report = new DryRunReport(out, options.json);
        flink.collect(job::addDryRunTo, report::add);
        report.end();
        return ExitStatus.DONE;
      }
      separate(job, flink);
    } finally {
      if (Interrupts.received()) {
        Scratch.removeOwn(scratchRoot);
      }
    }
    RunFile result =
        RunFile.read(run.storage().open(), run.output(), run.runId())
            .orElseThrow(() -> new JobException("The job ended without writing its run file."));
    out.print(options.json ? Json.pretty(result) : Summary.of(result));
    return result.outcome() == RunFile.Outcome.DONE
        ? ExitStatus.DONE
        : ExitStatus.TOO_MANY_FAILURES;
  }

  /** Checks all that can be checked before a job starts. */
  private SeparateJob job() throws IOException {
    Instant startedAt = Instant.now();
    StorageSettings stores = new StorageSettings();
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
      stems = stems.words().isEmpty() ? StemOptions.parse(earlier.options()) : stems;
    }
    if (wanted.isEmpty()) {
      throw new UsageException("Name at least one INPUT: a media file, folder, glob or manifest.");
    }
    RunSpec run =
        RunSpec.of(
            RunIds.at(startedAt),
            output,
            stores,
            stems.settings(storage, options.jobs(), deviceOptions),
            policy);
    List<CatalogPart> parts = Catalog.resolve(wanted, output.root(), storage);
    RunRequest request =
        new RunRequest(
            wanted.stream().map(input -> Location.parse(input).uri()).toList(),
            stems.words(),
            options.limit(),
            options.maxFailures(),
            startedAt,
            Versions.all());
    return new SeparateJob(run, request, parts);
  }

  private void separate(SeparateJob job, FlinkJob flink)
      throws InterruptedException, ExecutionException {
    RunSpec run = job.run();
    Storage storage = run.storage().open();
    try (OutputClaim unused = OutputClaim.take(storage, run.output(), run.runId());
        ProgressDisplay display = ProgressDisplay.on(spec.commandLine().getErr());
        SharedEngines.Lease lease = SharedEngines.lease(run.settings().engine(), run.storage())) {
      run.model().fetch(storage, WeightCache.fromEnvironment(), display::download);
      lease.engine();
      flink.run(job::addTo, end -> display.follow(end, Activity.of(run.runId())::counts));
    }
  }
}
