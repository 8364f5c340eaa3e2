package io.stemline.cli;

import io.stemline.dataset.store.Card;
import io.stemline.error.UsageException;
import io.stemline.options.DatasetOptions;
import io.stemline.options.Ranges;
import io.stemline.recipe.RecipeFile;
import io.stemline.storage.Location;
import io.stemline.storage.Storage;
import io.stemline.track.Cutting;
import io.stemline.track.Run;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** The command {@code dataset}. */
@Command(
    name = "dataset",
    mixinStandardHelpOptions = true,
    versionProvider = Versions.class,
    sortOptions = false,
    modelTransformer = DatasetCommand.WithoutRetry.class,
    customSynopsis = "stemline dataset INPUT... --output OUT --recipe FILE.yaml",
    description =
        "Turns multitracks or separated stems into a training set. Run it again to resume.",
    footer = {
      "",
      "Examples:",
      "  stemline dataset musdb18hq -o shards --recipe conf/recipes/vocals-6s.yaml",
      "  stemline dataset slakh2100 -o band --recipe conf/recipes/slakh-band.yaml"
    })
final class DatasetCommand extends JobCommand {
  @Parameters(
      paramLabel = "INPUT",
      description = "What evaluate takes, Slakh's folders, or the output of separate.")
  List<String> inputs = new ArrayList<>();

  @Mixin DatasetOptions datasetOptions;

  /** The option is still parsed, so that it can be refused with the reason. */
  static final class WithoutRetry implements CommandLine.IModelTransformer {
    @Override
    public CommandLine.Model.CommandSpec transform(CommandLine.Model.CommandSpec command) {
      CommandLine.Model.OptionSpec retry = command.findOption("--retry-failed");
      return retry.hidden()
          ? command
          : command.remove(retry).addOption(retry.toBuilder().hidden(true).build());
    }
  }

  @Override
  Request request(List<String> earlierWords, Storage storage) throws IOException {
    if (options.policy().retryFailed() != null) {
      throw new UsageException(
          "A dataset is made from all of its tracks. Leave out --retry-failed: failures are tried again anyway.");
    }
    RecipeFile recipe = datasetOptions.recipe(storage);
    List<Location> places = inputs.stream().map(input -> Ranges.location("INPUT", input)).toList();
    return new Request(
        Run.Command.DATASET,
        inputs,
        datasetOptions.words(),
        () -> List.of(new Cutting(recipe.recipe())),
        datasetOptions.multitracks(),
        Card.forRun(options.output(), recipe, options.limit() != null, places, storage));
  }
}
