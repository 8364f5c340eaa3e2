package io.stemline.job.input;

import io.stemline.catalog.CatalogEntry;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.output.InputContent;
import io.stemline.job.output.Marker;
import java.io.IOException;
import java.util.Objects;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Whether an entry's input has the content that a result was made from. */
public enum InputMatch {
  SAME,
  /**
   * The marker has no hash, and its input is gone. The entry's input has the same size and version,
   * which is all that release 0.1.0 compared.
   */
  SAME_METADATA,
  DIFFERENT;

  private static final Logger LOG = LoggerFactory.getLogger(InputMatch.class);

  /** Whether the content can be the same, judging by the size and the excerpt. Reads nothing. */
  public static boolean isPossible(CatalogEntry entry, Marker marker) {
    StoredFile file = entry.file();
    return file != null
        && marker.excerpt().equals(entry.excerpt())
        && (file.bytes() == marker.fingerprint().inputBytes() || file.isRowOfTable());
  }

  /** Compares by hash. If the marker has none, the file at the marker's location supplies it. */
  public static InputMatch of(
      CatalogEntry entry, Marker marker, HashingStorage storage, DoubleConsumer onSeconds)
      throws TrackException {
    if (!isPossible(entry, marker)) {
      return DIFFERENT;
    }
    InputContent content = marker.content();
    Optional<StoredFile> original =
        content != null
            ? Optional.empty()
            : find(storage, new Location(marker.inputUri()))
                .filter(file -> hasVersion(marker, file));
    if (content == null && original.isEmpty()) {
      return hasVersion(marker, Objects.requireNonNull(entry.file())) ? SAME_METADATA : DIFFERENT;
    }
    String expected =
        content != null ? content.sha256() : storage.sha256(original.get(), onSeconds);
    return expected.equals(storage.sha256(entry, onSeconds)) ? SAME : DIFFERENT;
  }

  /** An operation may append the versions of other files to the input's, after a space. */
  private static boolean hasVersion(Marker marker, StoredFile file) {
    return marker.fingerprint().inputBytes() == file.bytes()
        && (marker.fingerprint().inputVersion() + " ").startsWith(file.version() + " ");
  }

  /** The file at an earlier location, which may be on storage that is no longer in use. */
  private static Optional<StoredFile> find(Storage storage, Location earlier) {
    try {
      return storage.stat(earlier);
    } catch (IOException e) {
      LOG.info("Cannot look up the earlier input {}: {}", earlier, e.toString());
      return Optional.empty();
    }
  }
}
