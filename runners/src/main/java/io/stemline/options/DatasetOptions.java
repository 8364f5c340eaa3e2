package io.stemline.options;

import io.stemline.catalog.multitrack.MultitrackGrouper;
import io.stemline.catalog.multitrack.MultitrackLayout;
import io.stemline.core.storage.Storage;
import io.stemline.dataset.recipe.RecipeFile;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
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

  public RecipeFile recipe(Storage storage) throws IOException {
    return RecipeFile.read(OptionValidation.location("--recipe", recipe), storage);
  }

  public MultitrackGrouper multitracks() {
    return new MultitrackGrouper(layout, true);
  }

  /** Returns these options as arguments with absolute paths, for the run file. */
  public List<String> arguments() {
    return List.of(
        "--recipe=" + OptionValidation.location("--recipe", recipe),
        "--layout=" + layout.name().toLowerCase(Locale.ROOT));
  }
}
