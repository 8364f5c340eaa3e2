package io.stemline.track;

import io.stemline.catalog.CatalogEntry;
import io.stemline.cut.Cutter;
import io.stemline.cut.source.Sources;
import io.stemline.format.Json;
import io.stemline.format.Sha256;
import io.stemline.output.OutputLayout;
import io.stemline.recipe.Recipe;
import io.stemline.storage.Location;
import io.stemline.storage.Storage;
import io.stemline.storage.StoredFile;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A dataset's first step, which cuts each track's own stems and keeps them among the work files.
 */
public record Cutting(Recipe recipe) implements StemSource {
  @Override
  public String id() {
    return "dataset";
  }

  @Override
  public String act() {
    return "cut";
  }

  @Override
  public Map<String, Object> describe() {
    return Cutter.describe(recipe);
  }

  @Override
  public StoredFile versioned(StoredFile input, CatalogEntry entry, String trackId, Storage storage)
      throws IOException {
    Optional<Location> description = Sources.description(entry);
    Optional<StoredFile> described =
        description.isEmpty() ? Optional.empty() : storage.stat(description.get());
    String others = Sha256.of(Json.line(List.of(entry.references(), described.stream().toList())));
    return new StoredFile(input.location(), input.bytes(), input.version() + " " + others);
  }

  @Override
  public Location folderIn(OutputLayout output) {
    return output.work("cuts");
  }
}
