package io.stemline.options;

import io.stemline.catalog.multitrack.MultitrackGrouper;
import io.stemline.catalog.multitrack.MultitrackLayout;
import io.stemline.core.storage.Storage;
import io.stemline.dataset.recipe.RecipeFile;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import picocli.CommandLine.Option;

/** The options that say what a dataset is made of, and how. */
public final class DatasetOptions {
  @Option(
      names = "--recipe",
      required = true,
      paramLabel = "FILE.yaml",
      description = "What to make. There are recipes in conf/recipes.")
  String recipe = "";

  @Option(names = "--layout", paramLabel = "LAYOUT", description = ScoreOptions.LAYOUTS)
  MultitrackLayout layout = MultitrackLayout.AUTO;

  public RecipeFile recipe(Storage storage) throws IOException {
    return RecipeFile.read(OptionValidation.location("--recipe", recipe), storage);
  }

  public MultitrackGrouper multitracks() {
    return new MultitrackGrouper(layout, true);
  }

  /** These options, as words that mean the same in any folder. */
  public List<String> arguments() {
    return List.of(
        "--recipe=" + OptionValidation.location("--recipe", recipe),
        "--layout=" + layout.name().toLowerCase(Locale.ROOT));
  }
}
