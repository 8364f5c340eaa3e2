package io.stemline.plan;

import io.stemline.catalog.CatalogEntry;
import io.stemline.error.ErrorCode;
import io.stemline.error.Failure;
import io.stemline.error.TrackException;
import io.stemline.storage.Location;
import io.stemline.storage.Retries;
import io.stemline.storage.Storage;
import io.stemline.storage.StoredFile;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Finds the size and version of the inputs that manifests name. */
public final class InputLookup {
  private InputLookup() {}

  public static boolean isNeeded(CatalogEntry entry) {
    return entry.file() == null && entry.failure() == null;
  }

  /** The entry with its file, or with the reason why there is none. */
  public static CatalogEntry one(CatalogEntry entry, Storage storage) {
    try {
      return completed(
          entry, Retries.STANDARD.call(() -> storage.stat(entry.input())).orElse(null));
    } catch (IOException e) {
      return entry.withFailure(TrackException.reading(e).failure());
    }
  }

  /** The same for entries whose inputs are neighbours, which a few pages of a listing cover. */
  public static List<CatalogEntry> all(List<CatalogEntry> entries, Storage storage) {
    List<CatalogEntry> completed = new ArrayList<>();
    // Bucket by bucket, so that one that is missing or denied fails only its own entries.
    for (List<CatalogEntry> inBucket :
        entries.stream().collect(Collectors.groupingBy(entry -> entry.input().bucket())).values()) {
      Set<Location> inputs = inBucket.stream().map(CatalogEntry::input).collect(Collectors.toSet());
      try {
        Map<Location, StoredFile> found = Retries.STANDARD.call(() -> storage.statAll(inputs));
        inBucket.forEach(entry -> completed.add(completed(entry, found.get(entry.input()))));
      } catch (AccessDeniedException e) {
        // The denial may be of a single object.
        inBucket.forEach(entry -> completed.add(one(entry, storage)));
      } catch (IOException e) {
        Failure failure = TrackException.reading(e).failure();
        inBucket.forEach(entry -> completed.add(entry.withFailure(failure)));
      }
    }
    return completed;
  }

  private static CatalogEntry completed(CatalogEntry entry, @Nullable StoredFile file) {
    return file == null
        ? entry.withFailure(new Failure(ErrorCode.INPUT_NOT_FOUND, "there is no such file"))
        : entry.withFile(file);
  }
}
