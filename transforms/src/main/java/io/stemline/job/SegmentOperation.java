package io.stemline.job;

import io.stemline.catalog.CatalogEntry;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.segment.Segmenter;
import io.stemline.dataset.source.TrackSources;
import io.stemline.job.output.OutputLayout;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A dataset's first step, which cuts each track's own stems and keeps them among the work files.
 */
public record SegmentOperation(Recipe recipe) implements TrackOperation {
  @Override
  public String id() {
    return "dataset";
  }

  @Override
  public String verb() {
    return "cut";
  }

  @Override
  public Map<String, Object> describe() {
    return Segmenter.describe(recipe);
  }

  @Override
  public StoredFile versionedInput(
      StoredFile input, CatalogEntry entry, String trackId, Storage storage) throws IOException {
    Optional<Location> description = TrackSources.description(entry);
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
