package io.stemline.options;

import io.stemline.catalog.multitrack.MultitrackGrouper;
import io.stemline.catalog.multitrack.MultitrackLayout;
import io.stemline.core.storage.Storage;
import io.stemline.dataset.recipe.RecipeFile;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code dataset}: the recipe and the layout of the input stems. */
public final class DatasetOptions {
  @Option(
      names = "--recipe",
      required = true,
      paramLabel = "FILE.yaml",
      description = "The YAML file that describes the dataset. See conf/recipes for examples.")
  String recipe = "";

  @Option(names = "--layout", paramLabel = "LAYOUT", description = ScoreOptions.LAYOUTS)
  MultitrackLayout layout = MultitrackLayout.AUTO;

  @Option(names = "--stem-map", paramLabel = "FILE", description = ScoreOptions.STEM_MAP)
  @Nullable String stemMap;

  public RecipeFile recipe(Storage storage) throws IOException {
    return RecipeFile.read(OptionValidation.location("--recipe", recipe), storage);
  }

  public MultitrackGrouper multitracks(Storage storage) {
    return new MultitrackGrouper(layout, true, ScoreOptions.readStemMap(stemMap, storage));
  }

  /** Returns these options as arguments with absolute paths, for the run file. */
  public List<String> arguments() {
    return Stream.concat(
            Stream.of(
                "--recipe=" + OptionValidation.location("--recipe", recipe),
                "--layout=" + layout.name().toLowerCase(Locale.ROOT)),
            ScoreOptions.stemMapArgument(stemMap))
        .toList();
  }
}
