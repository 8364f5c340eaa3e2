package io.stemline.cli;

import io.stemline.audio.Encoding;
import io.stemline.catalog.Catalog;
import io.stemline.flink.FlinkJob;
import io.stemline.format.Json;
import io.stemline.model.Models;
import io.stemline.monitor.Activity;
import io.stemline.output.OutputLayout;
import io.stemline.pipeline.SeparateJob;
import io.stemline.run.FailureLimit;
import io.stemline.run.RunFile;
import io.stemline.run.RunIds;
import io.stemline.separation.SharedEngines;
import io.stemline.storage.Location;
import io.stemline.storage.Scratch;
import io.stemline.storage.Storage;
import io.stemline.storage.StorageSettings;
import io.stemline.track.RunSpec;
import io.stemline.track.TrackSettings;
import io.stemline.weights.WeightCache;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Callable;
import org.apache.flink.core.execution.JobClient;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The command {@code separate}. */
@Command(
    name = "separate",
    mixinStandardHelpOptions = true,
    versionProvider = Versions.class,
    sortOptions = false,
    abbreviateSynopsis = true,
    description = "Separates files, folders and manifests into stems. Run it again to resume.",
    footer = {
      "",
      "Examples:",
      "  stemline separate conf/example/catalog.csv --output out",
      "  stemline separate song.mp3 'Live Albums' --output out --float32"
    })
final class SeparateCommand implements Callable<Integer> {
  @CommandLine.Spec CommandLine.Model.CommandSpec spec;

  @Parameters(
      arity = "1..*",
      paramLabel = "INPUT",
      description = "A media file, folder or manifest.")
  List<String> inputs = List.of();

  @Option(
      names = {"-o", "--output"},
      required = true,
      paramLabel = "OUT",
      description = "Where stems, tables and run files go.")
  String output = "";

  @Option(
      names = {"-n", "--model"},
      paramLabel = "NAME|FILE.json",
      description = "Default: ${DEFAULT-VALUE}.")
  String model = Models.DEFAULT;

  @Option(names = "--float32", description = "Write 32-bit float WAV, not 16-bit.")
  boolean float32;

  @Option(
      names = "--max-failures",
      paramLabel = "N|P%",
      description = "Exit with 3 if more inputs fail. Default: 0.")
  String maxFailures = "0";

  @Option(names = "--parallelism", paramLabel = "N", description = "Flink's subtasks.")
  int parallelism = -1;

  @Option(names = "--json", description = "Print the summary as JSON.")
  boolean json;

  @Override
  public Integer call() throws Exception {
    Instant startedAt = Instant.now();
    StorageSettings settings = new StorageSettings();
    Storage storage = settings.open();
    OutputLayout layout = new OutputLayout(Location.parse(output));
    RunSpec run =
        RunSpec.of(
            RunIds.at(startedAt),
            layout,
            settings,
            TrackSettings.of(
                Models.find(model, storage),
                Encoding.wav(float32 ? Encoding.Depth.FLOAT32 : Encoding.Depth.INT16)),
            false,
            null);
    SeparateJob job =
        new SeparateJob(
            run,
            inputs,
            Catalog.resolve(inputs, layout.root(), storage),
            startedAt,
            FailureLimit.parse(maxFailures),
            Versions.all());
    try (ProgressDisplay display = ProgressDisplay.on(spec.commandLine().getErr());
        SharedEngines.Lease lease = SharedEngines.lease(run.settings().engine(), settings);
        Scratch scratch = Scratch.create(Scratch.root(null))) {
      run.model().fetch(storage, WeightCache.fromEnvironment(), display::download);
      lease.engine();
      JobClient client =
          new FlinkJob(List.of("--parallelism=" + parallelism))
              .submit("stemline-" + run.runId(), scratch.folder(), job::addTo);
      display.follow(client.getJobExecutionResult(), Activity.of(run.runId())::counts);
    }
    RunFile result = RunFile.read(storage, layout, run.runId()).orElseThrow();
    spec.commandLine().getOut().print(json ? Json.pretty(result) : Summary.of(result));
    return result.outcome() == RunFile.Outcome.DONE
        ? ExitStatus.DONE
        : ExitStatus.TOO_MANY_FAILURES;
  }
}
