package io.stemline.catalog.manifest;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A row of a manifest in any format, before its cells are interpreted.
 *
 * @param cells in the order of the columns; missing cells at the end are empty
 * @param error why the row is malformed, as a clause; the cells are then a best effort
 */
public record ManifestRow(
    long line, List<String> cells, List<String> warnings, @Nullable String error) {

  /** The empty string for a column that the row or the manifest lacks. */
  public String cell(int column) {
    return column >= 0 && column < cells.size() ? cells.get(column) : "";
  }
}
