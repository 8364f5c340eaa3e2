package io.stemline.catalog.manifest;

import io.stemline.core.storage.Location;
import io.stemline.core.storage.StoredFile;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A row of a manifest in any format, before its cells are interpreted.
 *
 * @param cells in the order of the columns; missing cells at the end are empty
 * @param error why the row is malformed, as a clause; the cells are then a best effort
 * @param tags tags for the stems, such as a title, which replace the input's own
 * @param files the input and references that are stored inside the manifest, and need no lookup
 */
public record ManifestRow(
    long line,
    List<String> cells,
    List<String> warnings,
    @Nullable String error,
    Map<String, String> tags,
    Map<Location, StoredFile> files) {
  /** A row that has only cells. */
  public ManifestRow(long line, List<String> cells, List<String> warnings, @Nullable String error) {
    this(line, cells, warnings, error, Map.of(), Map.of());
  }

  public ManifestRow withTags(Map<String, String> newTags) {
    return new ManifestRow(line, cells, warnings, error, newTags, files);
  }

  public ManifestRow withFiles(Map<Location, StoredFile> stored) {
    return new ManifestRow(line, cells, warnings, error, tags, stored);
  }

  /** The empty string for a column that the row or the manifest lacks. */
  public String cell(int column) {
    return column >= 0 && column < cells.size() ? cells.get(column) : "";
  }
}
