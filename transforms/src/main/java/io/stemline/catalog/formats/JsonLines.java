package io.stemline.catalog.formats;

import io.stemline.catalog.manifest.Columns;
import io.stemline.catalog.manifest.Manifest;
import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.manifest.NoRowsException;
import io.stemline.catalog.manifest.TextManifest;
import io.stemline.catalog.settings.ManifestSettings;
import io.stemline.catalog.text.TextEncoding;
import io.stemline.catalog.text.TextRange;
import io.stemline.catalog.text.TextSample;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.util.List;
import java.util.Objects;

/** Lines of a JSON Lines manifest. Each is an object, and has its own set of keys. */
record JsonLines(TextRange range, TextEncoding encoding, ManifestSettings settings)
    implements TextManifest {
  static Manifest inspect(TextSample head, Storage storage) throws IOException {
    List<Line> lines = Line.sample(head).stream().filter(JsonLines::isRow).toList();
    JsonRows rows = new JsonRows(head.location(), head.settings());
    if (!lines.isEmpty()) {
      requireUsable(head, lines, rows);
    } else if (head.isComplete()) {
      throw new NoRowsException(
          head.location(), "is empty. Write one line such as {\"uri\": \"a.mp3\"} per input.");
    }
    return new JsonLines(
        head.all(),
        Line.detectEncoding(head, line -> rows.parse(line).path(), storage),
        head.settings());
  }

  private static void requireUsable(TextSample head, List<Line> lines, JsonRows rows) {
    String start = lines.get(0).text();
    if (start.startsWith("[") || start.equals("{")) {
      throw head.usageError(
          "is a JSON array or an indented document, and only JSON Lines is read. Write one object per"
              + " line: jq -c '.[]' does that for an array, and jq -c . for a series of objects.");
    }
    List<JsonRows.Parsed> sample = lines.stream().map(rows::parse).toList();
    if (sample.stream()
        .allMatch(
            row ->
                !row.lhotse() && row.path().isEmpty() && row.columns().references().size() < 2)) {
      ManifestRow first = sample.get(0).row();
      throw head.usageError(
          "has no usable row at its start: on line %s, %s."
              .formatted(
                  first.line(), Objects.requireNonNullElse(first.error(), "the path is empty")));
    }
    Columns.requireMapped(
        head.location(),
        head.settings(),
        sample.stream().flatMap(row -> row.columns().names().stream()).distinct().toList());
  }

  @Override
  public Manifest over(TextRange piece) {
    return new JsonLines(piece, encoding, settings);
  }

  @Override
  public void read(Storage storage, Rows rows) throws IOException {
    JsonRows objects = new JsonRows(location(), settings);
    range.read(
        storage,
        syntax(),
        record -> {
          Line line = Line.of(encoding, record);
          if (isRow(line)) {
            JsonRows.Parsed parsed = objects.parse(line);
            rows.row(parsed.columns(), parsed.row());
          }
        },
        rows::unreadable);
  }

  private static boolean isRow(Line line) {
    return !line.isFiller() && !line.text().startsWith("#") && !line.text().startsWith("//");
  }
}
