package io.stemline.catalog.formats;

import io.stemline.catalog.manifest.Columns;
import io.stemline.catalog.manifest.HasAudioFolder;
import io.stemline.catalog.manifest.Manifest;
import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.manifest.TextManifest;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.names.Whitespace;
import io.stemline.catalog.text.RecordScanner;
import io.stemline.catalog.text.TextEncoding;
import io.stemline.catalog.text.TextRange;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Rows of a CSV or TSV manifest whose dialect and columns {@link CsvSniffer} has detected.
 *
 * @param maxCells the number of columns, plus any empty cells at the end of every row
 */
record CsvManifest(
    TextRange range, CsvDialect dialect, Columns columns, int maxCells, Location audioFolder)
    implements TextManifest, HasAudioFolder {
  @Override
  public Manifest over(TextRange piece) {
    return new CsvManifest(piece, dialect, columns, maxCells, audioFolder);
  }

  @Override
  public void read(Storage storage, Rows rows) throws IOException {
    range.read(
        storage,
        syntax(),
        record -> {
          ManifestRow row = dialect.row(record, columns.names().size());
          if (!isFiller(row) && !repeatsHeader(row)) {
            rows.row(columns, checkCellCount(row, record));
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
    return row.error() == null && (comment || Whitespace.isBlank(cells));
  }

  /** Files that were joined end to end have their headers in the middle. */
  private boolean repeatsHeader(ManifestRow row) {
    List<String> names = columns.names();
    return row.error() == null
        && IntStream.range(0, names.size())
            .allMatch(i -> row.cell(i).equalsIgnoreCase(names.get(i)));
  }

  /** Checks the row's number of cells against the header. */
  private ManifestRow checkCellCount(ManifestRow row, RecordScanner.Raw record) {
    List<String> cells = row.cells();
    int width = columns.names().size();
    // If only this row has an extra cell, even an empty one, "1,5" may have shifted its cells.
    boolean padded =
        cells.size() >= width
            && (cells.size() <= maxCells || width == 1)
            && Whitespace.isBlank(cells.subList(width, cells.size()));
    if (row.error() != null || padded) {
      return row;
    }
    String counts = "the row has " + cells.size() + " cells and the header " + width;
    List<String> warnings = new ArrayList<>(row.warnings());
    String error = null;
    if (cells.size() < width) {
      warnings.add(counts + "; the last columns were treated as empty");
    } else if (width == 1 && isOneName(cells)) {
      cells = List.of(Whitespace.strip(encoding().decode(record.bytes()).text()));
    } else {
      error =
          "%s: %s; remove the extra ones, or quote the value that contains a separator"
              .formatted(counts, SafeText.values(cells));
    }
    return new ManifestRow(row.line(), cells, warnings, error);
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
    return new RecordScanner.Syntax(
        dialect.encoding(), dialect.delimiter(), this::containsSeveralRows);
  }

  /** Two stray quotes make valid CSV of the rows between them, which would vanish into one cell. */
  private boolean containsSeveralRows(byte[] record) {
    String text = encoding().decode(record).text();
    int width = columns.names().size();
    if (dialect.delimiter() == '\t'
        && width > 1
        && text.lines().allMatch(line -> dialect.splitIgnoringQuotes(line).size() == width)) {
      return true;
    }
    return text.lines()
            .map(line -> dialect.splitIgnoringQuotes(line.replace("\"", "")))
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
