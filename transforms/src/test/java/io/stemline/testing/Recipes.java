package io.stemline.testing;

import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Scratch;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.recipe.RecipeFile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Recipes from their keys. */
public final class Recipes {
  private Recipes() {}

  public static Path write(Path folder, String keys) throws IOException {
    return Files.writeString(folder.resolve("recipe.yaml"), "{format_version: 1, " + keys + "}");
  }

  public static Recipe of(String keys) {
    try (Scratch scratch = Scratch.create(Scratch.root(null))) {
      return RecipeFile.read(Location.of(write(scratch.folder(), keys)), new LocalStorage())
          .recipe();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
