package io.stemline.cli;

import io.stemline.core.storage.Storage;
import io.stemline.job.SeparateOperation;
import io.stemline.job.TrackOperation;
import io.stemline.job.output.FileTemplate;
import io.stemline.options.DeviceOptions;
import io.stemline.options.StemOptions;
import io.stemline.separation.engine.EngineSpec;
import io.stemline.separation.registry.ModelDownloader;
import io.stemline.separation.registry.Registry;
import io.stemline.separation.weights.WeightCache;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A command that runs models. */
abstract class SeparationCommand extends JobCommand {
  @Option(
      names = "--retry-failed",
      paramLabel = "RUN_ID",
      description =
          "Retry only the inputs that failed in that run, by default with the same options.")
  @Nullable String retryFailed;

  @Mixin StemOptions stemOptions;
  @Mixin DeviceOptions deviceOptions;

  @Override
  final @Nullable String retryFailed() {
    return retryFailed;
  }

  /** The models, with their options checked. */
  final List<TrackOperation> models(StemOptions stems, Storage storage) {
    String filename = stems.filename();
    FileTemplate template = filename == null ? FileTemplate.DEFAULT : new FileTemplate(filename);
    return stems.settings(storage, options.jobs(), deviceOptions).stream()
        .<TrackOperation>map(settings -> new SeparateOperation(settings, template))
        .toList();
  }

  /** Fetches and pins the models. */
  @Override
  final List<TrackOperation> prepare(List<TrackOperation> operations, Storage storage) {
    try (ProgressDisplay display = ProgressDisplay.on(spec.commandLine().getErr())) {
      Registry registry = new Registry(storage, WeightCache.fromEnvironment(), display::printLine);
      ModelDownloader downloader = new ModelDownloader(registry, display::download);
      UnaryOperator<EngineSpec> pin = engine -> downloader.resolve(engine, options.dryRun);
      return operations.stream().map(operation -> operation.mapEngine(pin)).toList();
    }
  }
}
