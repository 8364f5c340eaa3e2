package io.stemline.catalog.formats;

import io.stemline.catalog.manifest.Columns;
import io.stemline.catalog.manifest.Manifest;
import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.manifest.TextManifest;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.names.Whitespace;
import io.stemline.catalog.text.RecordScanner;
import io.stemline.catalog.text.TextEncoding;
import io.stemline.catalog.text.TextRange;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Rows of a CSV or TSV manifest whose head {@link CsvSniffer} has understood.
 *
 * @param maxCells the columns, and the empty cells with which the writer ends every row
 */
record CsvManifest(TextRange range, CsvDialect dialect, Columns columns, int maxCells)
    implements TextManifest {
  @Override
  public Manifest over(TextRange piece) {
    return new CsvManifest(piece, dialect, columns, maxCells);
  }

  @Override
  public void read(Storage storage, Rows rows) throws IOException {
    range.read(
        storage,
        syntax(),
        record -> {
          ManifestRow row = dialect.row(record);
          if (!isFiller(row) && !repeatsHeader(row)) {
            rows.row(columns, fitted(row, record));
          }
        },
        rows::unreadable);
  }

  /** An empty row, a comment or a pasted code fence. A name such as "# 1.mp3" is a row. */
  static boolean isFiller(ManifestRow row) {
    List<String> cells = row.cells();
    boolean comment =
        (row.cell(0).startsWith("# ") || row.cell(0).startsWith("```"))
            && Whitespace.isBlank(cells.subList(1, cells.size()))
            && !FileNames.isMedia(row.cell(0));
    return row.fault() == null && (comment || Whitespace.isBlank(cells));
  }

  /** Files that were joined end to end have their headers in the middle. */
  private boolean repeatsHeader(ManifestRow row) {
    List<String> names = columns.names();
    return row.fault() == null
        && IntStream.range(0, names.size())
            .allMatch(i -> row.cell(i).equalsIgnoreCase(names.get(i)));
  }

  /** Holds the row's cells against the header's. */
  private ManifestRow fitted(ManifestRow row, RecordScanner.Raw record) {
    List<String> cells = row.cells();
    int width = columns.names().size();
    // In one row alone, even an empty extra cell may mean that "1,5" has shifted the others.
    boolean padded =
        cells.size() >= width
            && (cells.size() <= maxCells || width == 1)
            && Whitespace.isBlank(cells.subList(width, cells.size()));
    if (row.fault() != null || padded) {
      return row;
    }
    String counts = "the row has " + cells.size() + " cells and the header " + width;
    List<String> warnings = new ArrayList<>(row.warnings());
    String fault = null;
    if (cells.size() < width) {
      warnings.add(counts + "; the last columns were taken as empty");
    } else if (width == 1 && isOneName(cells)) {
      cells = List.of(Whitespace.strip(encoding().decode(record.bytes()).text()));
    } else {
      fault =
          "%s: %s; remove the extra ones, or quote the value that holds a separator"
              .formatted(counts, SafeText.values(cells));
    }
    return new ManifestRow(row.line(), cells, warnings, fault);
  }

  /** A file of one column needs no delimiter, so "Hello, world.mp3" often comes without quotes. */
  private static boolean isOneName(List<String> cells) {
    return FileNames.isMedia(cells.get(cells.size() - 1))
        && cells.stream().filter(FileNames::isMedia).count() == 1;
  }

  @Override
  public TextEncoding encoding() {
    return dialect.encoding();
  }

  @Override
  public RecordScanner.Syntax syntax() {
    return new RecordScanner.Syntax(dialect.encoding(), dialect.delimiter(), this::hidesRow);
  }

  /** Two stray quotes make valid CSV of the rows between them, which would vanish into one cell. */
  private boolean hidesRow(byte[] record) {
    return encoding()
            .decode(record)
            .text()
            .lines()
            .map(line -> dialect.cut(line.replace("\"", "")))
            .filter(cells -> cells.size() >= columns.names().size())
            .filter(
                cells ->
                    Stream.concat(Stream.of(columns.uri()), columns.references().values().stream())
                        .map(cells::get)
                        .anyMatch(FileNames::isMedia))
            .count()
        > 1;
  }
}
