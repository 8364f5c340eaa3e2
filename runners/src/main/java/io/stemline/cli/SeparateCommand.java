package io.stemline.cli;

import io.stemline.core.storage.Storage;
import io.stemline.job.Run;
import io.stemline.options.StemOptions;
import io.stemline.pipeline.SeparationGraph;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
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
final class SeparateCommand extends SeparationCommand {
  @Parameters(paramLabel = "INPUT", description = "A media file, folder, glob or manifest.")
  List<String> inputs = new ArrayList<>();

  @Override
  Request request(List<String> earlierArguments, Storage storage) {
    StemOptions stems = stemOptions.overriding(earlierArguments);
    return new Request(
        Run.Command.SEPARATE,
        inputs,
        stems.arguments(),
        models(stems, storage),
        null,
        new SeparationGraph());
  }
}
