package io.stemline.job.plan;

import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.TrackIds;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.ModelRun;
import io.stemline.job.input.RunCache;
import io.stemline.job.output.TrackPlace;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Finds the ids such as {@code x~63d155b252} in an output. The suffix is a hash of the location
 * where the input first was, so it cannot be computed after the input has moved.
 */
final class SuffixedIds {
  private static final int DIGITS = 10;
  private static final Pattern SUFFIXED = Pattern.compile("(?s).*~[0-9a-f]{" + DIGITS + "}");

  /** A large folder holds many ranges of ids, and is listed only once for all of them. */
  private static final RunCache<Location, SuffixedIds> LISTINGS = new RunCache<>(1000);

  private @Nullable NavigableSet<String> names;

  private SuffixedIds() {}

  /** The stored ids that consist of the entry's id and any suffix. */
  static List<String> storedFor(CatalogEntry entry, ModelRun run, Storage storage)
      throws IOException {
    String start = withoutDigits(TrackIds.withHashSuffix(entry));
    String name = start.substring(start.lastIndexOf('/') + 1);
    List<String> ids = new ArrayList<>();
    for (Location root : TrackPlace.markerRoots(run.operation().folderIn(run.output()))) {
      Location parent = root.resolve(start).parent();
      LISTINGS
          .get(run.runId(), parent, SuffixedIds::new)
          .namesIn(parent, storage)
          .subSet(name + "0", name + "g")
          .stream()
          .filter(found -> found.length() == name.length() + DIGITS)
          .forEach(found -> ids.add(start + found.substring(name.length())));
    }
    return ids;
  }

  /** The id to try when a suffixed id belongs to an input that has since moved away. */
  static String next(String suffixed) {
    return withoutDigits(suffixed) + Sha256.of(suffixed).substring(0, DIGITS);
  }

  private static String withoutDigits(String suffixed) {
    return suffixed.substring(0, suffixed.length() - DIGITS);
  }

  private synchronized NavigableSet<String> namesIn(Location parent, Storage storage)
      throws IOException {
    if (names == null) {
      NavigableSet<String> found = new TreeSet<>();
      Storage.Visitor visitor =
          new Storage.Visitor() {
            @Override
            public void file(StoredFile file) {}

            @Override
            public void folder(Location folder) {
              if (SUFFIXED.matcher(folder.name()).matches()) {
                found.add(folder.name());
              }
            }
          };
      Retries.STANDARD.run(() -> storage.list(parent, visitor));
      names = found;
    }
    return names;
  }
}
