package io.stemline.cli;

import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.dataset.recipe.RecipeFile;
import io.stemline.dataset.segment.SegmentOperation;
import io.stemline.dataset.store.DatasetCard;
import io.stemline.job.Run;
import io.stemline.options.DatasetOptions;
import io.stemline.options.OptionValidation;
import io.stemline.pipeline.DatasetGraph;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** The command {@code dataset}. */
@Command(
    name = "dataset",
    mixinStandardHelpOptions = true,
    versionProvider = Versions.class,
    sortOptions = false,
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
      description = "Any input of evaluate, a Slakh folder, or the output of separate.")
  List<String> inputs = new ArrayList<>();

  @Mixin DatasetOptions datasetOptions;

  @Override
  Request request(List<String> earlierArguments, Storage storage) throws IOException {
    RecipeFile recipe = datasetOptions.recipe(storage);
    List<Location> locations =
        inputs.stream().map(input -> OptionValidation.location("INPUT", input)).toList();
    return new Request(
        Run.Command.DATASET,
        inputs,
        datasetOptions.arguments(),
        List.of(new SegmentOperation(recipe.recipe())),
        datasetOptions.multitracks(storage),
        new DatasetGraph(
            DatasetCard.forRun(
                options.output(), recipe, options.limit() != null, locations, storage)));
  }
}
