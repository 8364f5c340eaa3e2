package io.stemline.testing;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.core.storage.Location;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** Catalog entries for tests that start after the catalog. */
public final class Entries {
  private Entries() {}

  /** The track {@code a}. With no {@code mixture} it is the sum of the stems in {@code folder}. */
  public static CatalogEntry withStems(
      Location mixture, Path folder, Map<String, Recording> stems) {
    String input = (mixture == null ? Location.of(folder) : mixture).uri();
    return new CatalogEntry(
        "a",
        false,
        input,
        Excerpt.WHOLE,
        null,
        null,
        stems,
        mixture == null,
        Map.of(),
        List.of(),
        null,
        null);
  }
}
