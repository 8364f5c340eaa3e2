package io.stemline.cli;

import io.stemline.options.DeviceOptions;
import io.stemline.options.StemOptions;
import io.stemline.registry.Pulls;
import io.stemline.registry.Registry;
import io.stemline.render.TrackSettings;
import io.stemline.storage.Storage;
import io.stemline.track.ModelSource;
import io.stemline.track.StemSource;
import io.stemline.weights.WeightCache;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A command that runs models. */
abstract class ModelCommand extends JobCommand {
  @Option(
      names = "--retry-failed",
      paramLabel = "RUN_ID",
      description =
          "Take only that run's failures. Its inputs and stem options apply unless given.")
  @Nullable String retryFailed;

  @Mixin StemOptions stemOptions;
  @Mixin DeviceOptions deviceOptions;

  @Override
  final @Nullable String retryFailed() {
    return retryFailed;
  }

  /** The models, with their options checked. */
  final List<StemSource> models(StemOptions stems, Storage storage) {
    return stems.settings(storage, options.jobs(), deviceOptions).stream()
        .<StemSource>map(ModelSource::new)
        .toList();
  }

  /** Fetches and pins the models. */
  @Override
  final List<StemSource> ready(List<StemSource> sources, Storage storage) {
    try (ProgressDisplay display = ProgressDisplay.on(spec.commandLine().getErr())) {
      Registry registry = new Registry(storage, WeightCache.fromEnvironment(), display::say);
      Pulls pulls = new Pulls(registry, display::download);
      return sources.stream()
          .map(
              source ->
                  source instanceof ModelSource model ? pinned(model.settings(), pulls) : source)
          .toList();
    }
  }

  private StemSource pinned(TrackSettings model, Pulls pulls) {
    return new ModelSource(model.with(pulls.ready(model.engine(), options.dryRun)));
  }
}
