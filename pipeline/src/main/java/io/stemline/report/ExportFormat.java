package io.stemline.report;

import io.stemline.catalog.names.FileNames;
import io.stemline.core.error.UsageException;
import io.stemline.core.parquet.Table;
import io.stemline.core.storage.Location;

/** The file formats of an export, as SQL for DuckDB's {@code COPY}. */
public enum ExportFormat {
  PARQUET,
  CSV;

  /**
   * Finds where a spreadsheet would start a formula. In many locales a spreadsheet splits a line at
   * semicolons, whatever the quotes, so a cell can also start in the middle of a value.
   */
  private static final String FORMULA = "(^|[;\\t\\r\\n])([\\s\"]*[-=+@＝＋－＠])";

  /** Chooses the format by the file's extension. */
  public static ExportFormat of(Location file) {
    return switch (FileNames.extension(file.name())) {
      case "parquet" -> PARQUET;
      case "csv" -> CSV;
      default ->
          throw new UsageException(
              "--export is %s, but must end in .parquet or .csv.".formatted(file));
    };
  }

  String copyOptions() {
    return switch (this) {
      case PARQUET ->
          "FORMAT parquet, COMPRESSION zstd, ROW_GROUP_SIZE 32768, KV_METADATA {'%s': '%d'}"
              .formatted(Table.VERSION_KEY, StateExport.FORMAT_VERSION);
      case CSV -> "FORMAT csv, HEADER true";
    };
  }

  /** Returns the expression that writes a column of this DuckDB type. */
  String cell(String column, String type) {
    if (this == PARQUET) {
      return column;
    }
    if (type.startsWith("TIMESTAMP")) {
      return "strftime(make_timestamp(epoch_us(%s)), '%%Y-%%m-%%dT%%H:%%M:%%S.%%fZ')"
          .formatted(column);
    }
    if (type.startsWith("MAP") || type.endsWith("[]")) {
      return asText("CAST(to_json(%s) AS VARCHAR)".formatted(column));
    }
    return type.equals("VARCHAR") ? asText(column) : column;
  }

  /** An apostrophe makes a spreadsheet treat the cell as text. */
  private static String asText(String value) {
    return "regexp_replace(%s, '%s', '\\1''\\2', 'g')".formatted(value, FORMULA);
  }
}
