package io.stemline.plan;

import io.stemline.catalog.CatalogEntry;
import io.stemline.error.TrackException;
import io.stemline.storage.Retries;
import io.stemline.storage.Storage;
import java.io.IOException;
import java.nio.file.NoSuchFileException;

/** Finds the size and version of the inputs that manifests name. */
public final class InputLookup {
  private InputLookup() {}

  /** The entry with its file, or with the reason why there is none. */
  public static CatalogEntry complete(CatalogEntry entry, Storage storage) {
    if (entry.file() != null || entry.failure() != null) {
      return entry;
    }
    try {
      return entry.withFile(
          Retries.STANDARD
              .call(() -> storage.stat(entry.input()))
              .orElseThrow(() -> new NoSuchFileException(entry.inputUri())));
    } catch (IOException e) {
      return entry.withFailure(TrackException.reading(e).failure());
    }
  }
}
