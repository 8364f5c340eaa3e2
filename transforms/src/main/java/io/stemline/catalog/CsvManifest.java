package io.stemline.catalog;

import io.stemline.error.JobException;
import io.stemline.storage.Storage;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Splits and reads the rows of a CSV or TSV manifest whose head {@link CsvHead} has understood. */
final class CsvManifest {
  private CsvManifest() {}

  static void split(CsvPart part, long partBytes, Storage storage, Consumer<CatalogPart> parts)
      throws IOException {
    long start = part.startByte();
    long line = part.firstLine();
    if (part.endByte() - start > partBytes) {
      try (SeekableByteChannel file = storage.open(part.manifest().location())) {
        CsvRecords records = records(part, file);
        while (part.endByte() - start > partBytes && records.next() != null) {
          if (records.position() - start >= partBytes) {
            parts.accept(part.range(start, records.position(), line));
            start = records.position();
            line = records.line();
          }
        }
      }
    }
    if (start < part.endByte()) {
      parts.accept(part.range(start, part.endByte(), line));
    }
  }

  static void read(CsvPart part, Storage storage, Consumer<ManifestRow> rows) throws IOException {
    try (SeekableByteChannel file = storage.open(part.manifest().location())) {
      CsvRecords records = records(part, file);
      while (records.position() < part.endByte()) {
        CsvRecords.Raw record = records.next();
        if (record == null) {
          throw changed(part);
        }
        ManifestRow row = part.dialect().row(record);
        if (!isFiller(row) && !repeatsHeader(row, part.columns())) {
          rows.accept(fitted(row, record, part));
        }
      }
    }
  }

  /** An empty row, a comment or a pasted code fence. A name such as "# 1.mp3" is a row. */
  static boolean isFiller(ManifestRow row) {
    List<String> cells = row.cells();
    boolean comment =
        (row.cell(0).startsWith("# ") || row.cell(0).startsWith("```"))
            && Blanks.all(cells.subList(1, cells.size()))
            && !FileNames.isMedia(row.cell(0));
    return row.fault() == null && (comment || Blanks.all(cells));
  }

  /** Files that were joined end to end have their headers in the middle. */
  private static boolean repeatsHeader(ManifestRow row, Columns columns) {
    List<String> names = columns.names();
    return row.fault() == null
        && IntStream.range(0, names.size())
            .allMatch(i -> row.cell(i).equalsIgnoreCase(names.get(i)));
  }

  /** Holds the row's cells against the header's. */
  private static ManifestRow fitted(ManifestRow row, CsvRecords.Raw record, CsvPart part) {
    List<String> cells = row.cells();
    int width = part.columns().names().size();
    // In one row alone, even an empty extra cell may mean that "1,5" has shifted the others.
    boolean padded =
        cells.size() >= width
            && (cells.size() <= part.maxCells() || width == 1)
            && Blanks.all(cells.subList(width, cells.size()));
    if (row.fault() != null || padded) {
      return row;
    }
    String counts = "the row has " + cells.size() + " cells and the header " + width;
    List<String> warnings = new ArrayList<>(row.warnings());
    String fault = null;
    if (cells.size() < width) {
      warnings.add(counts + "; the last columns were taken as empty");
    } else if (width == 1 && isOneName(cells)) {
      cells = List.of(Blanks.strip(part.dialect().encoding().decode(record.bytes()).text()));
    } else {
      fault =
          "%s: %s; remove the extra ones, or quote the value that holds a separator"
              .formatted(counts, Quoted.values(cells));
    }
    return new ManifestRow(row.line(), cells, warnings, fault);
  }

  /** A file of one column needs no delimiter, so "Hello, world.mp3" often comes without quotes. */
  private static boolean isOneName(List<String> cells) {
    return FileNames.isMedia(cells.get(cells.size() - 1))
        && cells.stream().filter(FileNames::isMedia).count() == 1;
  }

  private static CsvRecords records(CsvPart part, SeekableByteChannel file) throws IOException {
    if (file.size() != part.manifest().bytes()) {
      throw changed(part);
    }
    InputStream in = Channels.newInputStream(file.position(part.startByte()));
    TextWindow text = new TextWindow(in, part.dialect().encoding(), part.startByte());
    return new CsvRecords(text, part.dialect(), part.firstLine(), bytes -> hidesRow(part, bytes));
  }

  /** Two stray quotes make valid CSV of the rows between them, which would vanish into one cell. */
  private static boolean hidesRow(CsvPart part, byte[] record) {
    Columns columns = part.columns();
    return part.dialect()
            .encoding()
            .decode(record)
            .text()
            .lines()
            .map(line -> part.dialect().cut(line.replace("\"", "")))
            .filter(cells -> cells.size() >= columns.names().size())
            .filter(cells -> FileNames.isMedia(cells.get(columns.uri())))
            .count()
        > 1;
  }

  private static JobException changed(CsvPart part) {
    return new JobException(
        "The manifest %s changed while it was being read. Run the job again."
            .formatted(part.manifest().location()));
  }
}
