package io.stemline.catalog;

import io.stemline.dsp.Excerpt;
import io.stemline.error.Failure;
import io.stemline.storage.Location;
import io.stemline.storage.StoredFile;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One input of a job: a file, or a manifest's row.
 *
 * @param id the id that the entry asks for, safe as a relative path; clashes are settled later
 * @param explicitId whether a manifest's {@code id} column gave it
 * @param inputUri a {@link Location}'s text; for a bad row, whatever of it could be read
 * @param manifestLine the line on which the row starts, from 1; in Parquet, the row's number
 * @param references reference stems by name
 * @param file the input's size and version, once a listing has shown them
 * @param failure set when the entry is known to fail before any work, as a bad row does
 */
public record CatalogEntry(
    String id,
    boolean explicitId,
    String inputUri,
    Excerpt excerpt,
    @Nullable String manifestUri,
    @Nullable Long manifestLine,
    Map<String, Location> references,
    Map<String, String> labels,
    List<String> warnings,
    @Nullable StoredFile file,
    @Nullable Failure failure)
    implements Serializable {

  /** The input of an entry that has no failure. */
  public Location input() {
    return new Location(inputUri);
  }

  public CatalogEntry withFile(StoredFile found) {
    return with(warnings, found, failure);
  }

  public CatalogEntry withFailure(Failure cause) {
    return with(warnings, file, cause);
  }

  public CatalogEntry withWarning(String warning) {
    return with(Stream.concat(warnings.stream(), Stream.of(warning)).toList(), file, failure);
  }

  private CatalogEntry with(
      List<String> newWarnings, @Nullable StoredFile newFile, @Nullable Failure newFailure) {
    return new CatalogEntry(
        id,
        explicitId,
        inputUri,
        excerpt,
        manifestUri,
        manifestLine,
        references,
        labels,
        newWarnings,
        newFile,
        newFailure);
  }
}
