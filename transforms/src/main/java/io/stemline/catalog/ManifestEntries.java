package io.stemline.catalog;

import io.stemline.catalog.manifest.Columns;
import io.stemline.catalog.manifest.Manifest;
import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.manifest.SecondsParser;
import io.stemline.catalog.manifest.TimeRanges;
import io.stemline.catalog.settings.ManifestSettings;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Converts the rows of one part of a manifest. It holds back the first rows, which show whether a
 * column such as {@code start} has seconds or dates.
 */
final class ManifestEntries {
  private static final int SAMPLE_ROWS = 100;

  private final Manifest manifest;
  private final ManifestSettings settings;
  private final BiConsumer<CatalogEntry, ManifestRow> sink;
  private final List<Map.Entry<Columns, ManifestRow>> held = new ArrayList<>();
  private final Set<String> seconds = new HashSet<>();
  private final Set<String> notSeconds = new HashSet<>();
  private boolean sampling = true;
  private @Nullable RowEntries converter;

  ManifestEntries(
      Manifest manifest, ManifestSettings settings, BiConsumer<CatalogEntry, ManifestRow> sink) {
    this.manifest = manifest;
    this.settings = settings;
    this.sink = sink;
  }

  void add(Columns columns, ManifestRow row) {
    if (!sampling) {
      convert(columns, row);
      return;
    }
    for (int column : columns.labels().values()) {
      String name = columns.names().get(column);
      if (row.error() == null
          && TimeRanges.mayUse(name)
          && !SecondsParser.isAbsent(row.cell(column))) {
        (TimeRanges.showsSeconds(row.cell(column)) ? seconds : notSeconds).add(name);
      }
    }
    held.add(Map.entry(columns, row));
    if (held.size() == SAMPLE_ROWS) {
      flush();
    }
  }

  /** Converts the rows that were held back. Call it after the last row. */
  void flush() {
    sampling = false;
    notSeconds.removeAll(seconds);
    held.forEach(row -> convert(row.getKey(), row.getValue()));
    held.clear();
  }

  private void convert(Columns columns, ManifestRow row) {
    RowEntries rows = converter;
    if (rows == null || !rows.columns().equals(columns)) {
      rows = new RowEntries(manifest, settings, columns, notSeconds);
      converter = rows;
    }
    sink.accept(rows.of(row), row);
  }
}
