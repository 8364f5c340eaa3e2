package io.stemline.catalog;

import io.stemline.error.UsageException;
import io.stemline.storage.Storage;
import io.stemline.storage.StoredFile;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Works out a CSV or TSV manifest's encoding, delimiter and columns from its first bytes. */
final class CsvHead {
  private static final int HEAD_BYTES = 2 * CsvRecords.MAX_RECORD_BYTES;
  private static final int SAMPLE_ROWS = 100;
  private static final int CODE_PAGE_PROBES = 3;

  /** A row, and where the one after it starts. */
  private record Sampled(ManifestRow row, long nextByte, long nextLine) {}

  /** The first rows under one delimiter, and the header's place among them, or -1. */
  private record Reading(CsvDialect dialect, List<Sampled> rows, int header) {
    List<String> cells(int row) {
      return rows.get(row).row().cells();
    }

    /** The row that shows best how wide the table is. */
    List<String> telling() {
      return header >= 0
          ? cells(header)
          : IntStream.range(0, Math.min(rows.size(), firstMediaRow(rows) + 1))
              .mapToObj(this::cells)
              .max(Comparator.comparingLong(CsvHead::filled))
              .orElse(List.of());
    }
  }

  private final StoredFile manifest;
  private final byte[] head;

  private CsvHead(StoredFile manifest, byte[] head) {
    this.manifest = manifest;
    this.head = head;
  }

  /**
   * The part that holds all of the manifest's rows.
   *
   * @throws UsageException if it has no usable column or no rows
   */
  static CsvPart inspect(StoredFile manifest, Storage storage) throws IOException {
    CsvHead head;
    try (InputStream in = Channels.newInputStream(storage.open(manifest.location()))) {
      head = new CsvHead(manifest, in.readNBytes(HEAD_BYTES));
    }
    Reading reading = head.bestReading();
    CsvPart part = head.part(reading);
    CsvDialect proven =
        new CsvDialect(head.provenEncoding(part, storage), part.dialect().delimiter());
    // The header is read again, since the labels' names are in that code page too.
    return proven.equals(part.dialect()) ? part : head.part(head.read(proven));
  }

  private CsvPart part(Reading reading) {
    return reading.header() >= 0 ? belowHeader(reading) : withoutHeader(reading);
  }

  private Reading bestReading() throws IOException {
    String start = new String(head, 0, Math.min(head.length, 4), StandardCharsets.ISO_8859_1);
    if (Stream.of("PK\3\4", "\320\317\21\340", "\37\213").anyMatch(start::startsWith)) {
      throw refusal("is a workbook or an archive, not text. Save it as CSV in UTF-8.");
    }
    TextEncoding encoding = TextEncoding.detect(head);
    boolean tabs = FileNames.extension(manifest.location().name()).equals("tsv");
    List<Reading> readings = new ArrayList<>();
    for (char delimiter : (tabs ? "\t,;|" : ",\t;|").toCharArray()) {
      readings.add(read(new CsvDialect(encoding, delimiter)));
    }
    // Of equal readings, the first is kept.
    return Collections.max(
        readings,
        Comparator.comparing((Reading reading) -> reading.header() >= 0)
            .thenComparingInt(reading -> reading.telling().size()));
  }

  private Reading read(CsvDialect dialect) throws IOException {
    CsvRecords records = records(dialect);
    List<Sampled> rows = new ArrayList<>();
    for (CsvRecords.Raw record = records.next();
        record != null && rows.size() < SAMPLE_ROWS;
        record = records.next()) {
      ManifestRow row = dialect.row(record);
      if (!CsvManifest.isFiller(row)) {
        rows.add(new Sampled(row, records.position(), records.line()));
      }
    }
    return new Reading(dialect, rows, headerRow(rows));
  }

  /** What stands above the header is a title, as long as it names no media. */
  private static int headerRow(List<Sampled> rows) {
    int end = firstMediaRow(rows);
    for (int i = 0; i < end; i++) {
      ManifestRow row = rows.get(i).row();
      // A title may well be the one word "Audio".
      boolean title = filled(row.cells()) == 1 && i + 1 < end && isHeader(rows.get(i + 1).row());
      if (isHeader(row) && !title) {
        return i;
      }
    }
    return -1;
  }

  private CsvPart belowHeader(Reading reading) {
    Sampled header = reading.rows().get(reading.header());
    List<String> names = new ArrayList<>(header.row().cells());
    while (names.get(names.size() - 1).isEmpty()) {
      names.remove(names.size() - 1);
    }
    List<List<String>> sample =
        IntStream.range(reading.header() + 1, reading.rows().size())
            .mapToObj(reading::cells)
            .toList();
    if (sample.isEmpty() && head.length < HEAD_BYTES) {
      throw refusal("has the columns " + Quoted.values(names) + " but no rows. Add one per input.");
    }
    // Spreadsheets separate with semicolons where the comma is the decimal mark.
    char usualMark = reading.dialect().delimiter() == ';' ? ',' : '.';
    Columns columns = Columns.of(manifest.location(), names, sample, usualMark);
    int everyRow = sample.size() > 1 ? sample.stream().mapToInt(List::size).min().orElse(0) : 0;
    int maxCells = Math.max(header.row().cells().size(), everyRow);
    return new CsvPart(
        manifest,
        reading.dialect(),
        columns,
        maxCells,
        header.nextByte(),
        manifest.bytes(),
        header.nextLine());
  }

  /** Only a bare list of paths can do without a header: other columns would have no meaning. */
  private CsvPart withoutHeader(Reading reading) {
    if (reading.rows().isEmpty()) {
      throw refusal("is empty. Write the header uri, and below it one path a line.");
    }
    ManifestRow first = reading.rows().get(0).row();
    if (first.fault() != null) {
      throw refusal("has no usable header: on line " + first.line() + ", " + first.fault() + ".");
    }
    int media = firstMediaRow(reading.rows());
    if (media > 0) {
      boolean found = media < reading.rows().size();
      throw Columns.noUriColumn(
          manifest.location(), found ? reading.cells(media - 1) : reading.telling());
    }
    if (reading.rows().stream().noneMatch(sampled -> isBarePath(sampled.row()))) {
      throw refusal(
          ("has no header, so the meaning of its columns is not known. Line %d holds %s. Add a"
                  + " first line that names each column, with uri for the path.")
              .formatted(first.line(), Quoted.values(first.cells())));
    }
    CsvDialect dialect = reading.dialect();
    Columns columns = Columns.of(manifest.location(), List.of("uri"), List.of(), '.');
    return new CsvPart(
        manifest, dialect, columns, 1, dialect.encoding().markBytes(), manifest.bytes(), 1);
  }

  /** Picks the code page under which one of the first paths that are not UTF-8 names a file. */
  private TextEncoding provenEncoding(CsvPart part, Storage storage) throws IOException {
    CsvDialect dialect = part.dialect();
    CsvRecords records = records(dialect);
    int probes = dialect.encoding().codePage() == null ? 0 : CODE_PAGE_PROBES;
    for (CsvRecords.Raw record = records.next();
        record != null && probes > 0;
        record = records.next()) {
      TextEncoding.Decoded decoded = dialect.encoding().decode(record.bytes());
      if ((decoded.warning() == null && decoded.fault() == null)
          || dialect.row(record).cell(part.columns().uri()).chars().allMatch(c -> c < 0x80)) {
        continue;
      }
      probes--;
      Set<String> tried = new HashSet<>();
      for (String codePage : TextEncoding.CODE_PAGES) {
        TextEncoding encoding = dialect.encoding().withCodePage(codePage);
        ManifestRow row = new CsvDialect(encoding, dialect.delimiter()).row(record);
        String path = row.cell(part.columns().uri());
        if (row.fault() == null && tried.add(path) && exists(path, storage)) {
          return encoding;
        }
      }
    }
    return dialect.encoding();
  }

  private boolean exists(String path, Storage storage) throws IOException {
    try {
      return storage.stat(RowEntries.locate(path, manifest.location().parent())).isPresent();
    } catch (IllegalArgumentException | AccessDeniedException e) {
      // That is no evidence either way, and the row will report it.
      return false;
    }
  }

  private CsvRecords records(CsvDialect dialect) {
    int mark = dialect.encoding().markBytes();
    InputStream in = new ByteArrayInputStream(head, mark, head.length - mark);
    return new CsvRecords(new TextWindow(in, dialect.encoding(), mark), dialect, 1, bytes -> false);
  }

  private UsageException refusal(String predicate) {
    return new UsageException("The manifest " + manifest.location() + " " + predicate);
  }

  /** The number of rows, if none names a media file. */
  private static int firstMediaRow(List<Sampled> rows) {
    return IntStream.range(0, rows.size())
        .filter(i -> rows.get(i).row().cells().stream().anyMatch(FileNames::isMedia))
        // A header may have a label such as "created.ts".
        .filter(i -> rows.get(i).row().cells().stream().noneMatch("uri"::equalsIgnoreCase))
        .findFirst()
        .orElse(rows.size());
  }

  private static boolean isHeader(ManifestRow row) {
    return row.fault() == null && row.cells().stream().anyMatch(Columns::namesUri);
  }

  private static boolean isBarePath(ManifestRow row) {
    return filled(row.cells()) == 1 && FileNames.isMedia(row.cell(0));
  }

  private static long filled(List<String> cells) {
    return cells.stream().filter(cell -> !cell.isEmpty()).count();
  }
}
