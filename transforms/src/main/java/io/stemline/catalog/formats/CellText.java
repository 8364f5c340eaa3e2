package io.stemline.catalog.formats;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.catalog.manifest.Columns;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.settings.ManifestSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Converts typed JSON and Parquet values to the text of cells. */
final class CellText {
  private CellText() {}

  static List<String> of(List<String> names, List<JsonNode> values, ManifestSettings settings) {
    List<String> cells = new ArrayList<>(values.size());
    for (int i = 0; i < values.size(); i++) {
      JsonNode value = values.get(i);
      boolean struct = value.has("path") && Columns.holdsPaths(names.get(i), settings);
      cells.add(text(struct ? value.path("path") : value));
    }
    return cells;
  }

  /**
   * Rejects a list or an object in a path or id column, because its JSON text would be mistaken for
   * a path or an id.
   */
  static Optional<String> error(Columns columns, List<JsonNode> values) {
    return Stream.concat(
            Stream.of(columns.uri(), columns.id()), columns.references().values().stream())
        .filter(column -> column >= 0 && values.get(column).isContainerNode())
        .filter(
            column ->
                !values.get(column).has("path")
                    || column == columns.id()
                    || values.get(column).path("path").isContainerNode())
        .findFirst()
        .map(
            column ->
                "the "
                    + SafeText.plain(columns.names().get(column))
                    + " is a list or an object; write it as text");
  }

  private static String text(JsonNode value) {
    if (value.isNull()
        || ((value.isDouble() || value.isFloat()) && Double.isNaN(value.doubleValue()))) {
      return "";
    }
    return value.isContainerNode() ? value.toString() : value.asText();
  }
}
