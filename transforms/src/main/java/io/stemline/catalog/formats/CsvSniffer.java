package io.stemline.catalog.formats;

import io.stemline.catalog.manifest.Columns;
import io.stemline.catalog.manifest.Manifest;
import io.stemline.catalog.manifest.ManifestPaths;
import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.manifest.NoRowsException;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.text.RecordScanner;
import io.stemline.catalog.text.TextEncoding;
import io.stemline.catalog.text.TextSample;
import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** Detects a CSV or TSV manifest's encoding, delimiter and columns from its first bytes. */
record CsvSniffer(TextSample text, Storage storage) {
  private static final int SAMPLE_ROWS = 100;
  private static final int CLIP_PROBES = 10;

  /** A row, and where the one after it starts. */
  private record Sampled(ManifestRow row, long nextByte, long nextLine) {}

  /** The first rows under one delimiter, and the header's place among them, or -1. */
  private record Candidate(CsvDialect dialect, List<Sampled> rows, int header) {
    List<String> cells(int row) {
      return rows.get(row).row().cells();
    }

    /** The row that best shows the number of columns. */
    List<String> representativeRow() {
      return header >= 0
          ? cells(header)
          : IntStream.range(0, Math.min(rows.size(), firstMediaRow(rows) + 1))
              .mapToObj(this::cells)
              .max(Comparator.comparingLong(CsvSniffer::filled))
              .orElse(List.of());
    }
  }

  /**
   * All of the manifest's rows.
   *
   * @throws UsageException if it has no usable column
   * @throws NoRowsException if it has no rows
   */
  static Manifest inspect(TextSample text, Storage storage) throws IOException {
    CsvSniffer head = new CsvSniffer(text, storage);
    Candidate candidate = head.bestCandidate();
    CsvManifest part = head.part(candidate);
    char delimiter = part.dialect().delimiter();
    TextEncoding encoding =
        ManifestPaths.detectEncoding(
            text,
            head.records(part.dialect()),
            (tried, record) ->
                new CsvDialect(tried, delimiter).row(record).cell(part.columns().uri()),
            storage);
    CsvDialect detected = new CsvDialect(encoding, delimiter);
    // The header is read again, since the labels' names are in that code page too.
    return detected.equals(part.dialect()) ? part : head.part(head.read(detected));
  }

  private CsvManifest part(Candidate candidate) throws IOException {
    return candidate.header() >= 0 ? belowHeader(candidate) : withoutHeader(candidate);
  }

  private Candidate bestCandidate() throws IOException {
    TextEncoding encoding = text.encoding();
    boolean tabs = FileNames.extensionIgnoringCompression(text.location().name()).equals("tsv");
    List<Candidate> candidates = new ArrayList<>();
    for (char delimiter : (tabs ? "\t,;|" : ",\t;|").toCharArray()) {
      candidates.add(read(new CsvDialect(encoding, delimiter)));
    }
    // In a tie, the first delimiter wins.
    return Collections.max(
        candidates,
        Comparator.comparing((Candidate candidate) -> candidate.header() >= 0)
            .thenComparingInt(candidate -> candidate.representativeRow().size()));
  }

  private Candidate read(CsvDialect dialect) throws IOException {
    RecordScanner records = records(dialect);
    List<Sampled> rows = new ArrayList<>();
    for (RecordScanner.Raw record = records.next();
        record != null && rows.size() < SAMPLE_ROWS;
        record = records.next()) {
      ManifestRow row = dialect.row(record);
      if (!CsvManifest.isFiller(row)) {
        rows.add(new Sampled(row, records.position(), records.line()));
      }
    }
    return new Candidate(dialect, rows, headerRow(rows));
  }

  /**
   * Finds the header row, or returns -1. Rows above the header are titles, and must not name a
   * media file.
   */
  private int headerRow(List<Sampled> rows) {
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

  private CsvManifest belowHeader(Candidate candidate) throws IOException {
    Sampled header = candidate.rows().get(candidate.header());
    List<String> names = new ArrayList<>(header.row().cells());
    while (names.get(names.size() - 1).isEmpty()) {
      names.remove(names.size() - 1);
    }
    List<List<String>> sample =
        IntStream.range(candidate.header() + 1, candidate.rows().size())
            .mapToObj(candidate::cells)
            .toList();
    if (sample.isEmpty() && text.isComplete()) {
      throw new NoRowsException(
          text.location(),
          "has the columns " + SafeText.values(names) + " but no rows. Add one per input.");
    }
    // Spreadsheets separate with semicolons where the comma is the decimal mark.
    char usualMark = candidate.dialect().delimiter() == ';' ? ',' : '.';
    Columns columns = Columns.of(text.location(), text.settings(), names, sample, usualMark);
    Columns.requireMapped(text.location(), text.settings(), names);
    int everyRow = sample.size() > 1 ? sample.stream().mapToInt(List::size).min().orElse(0) : 0;
    int maxCells = Math.max(header.row().cells().size(), everyRow);
    return new CsvManifest(
        text.from(header.nextByte(), header.nextLine()),
        candidate.dialect(),
        columns,
        maxCells,
        audioFolder(columns, sample));
  }

  /** Common Voice's tables give bare file names, and the files are in the folder "clips". */
  private Location audioFolder(Columns columns, List<List<String>> sample) throws IOException {
    Location base = ManifestPaths.base(text.location(), text.settings());
    if (!columns.names().containsAll(List.of("path", "sentence"))) {
      return base;
    }
    Location clips = base.resolve("clips");
    for (List<String> cells : sample.subList(0, Math.min(sample.size(), CLIP_PROBES))) {
      String path = columns.uri() < cells.size() ? cells.get(columns.uri()) : "";
      if (ManifestPaths.exists(path, base, storage)) {
        return base;
      }
      if (ManifestPaths.exists(path, clips, storage)) {
        return clips;
      }
    }
    return columns.names().contains("client_id") && storage.isFolder(clips) ? clips : base;
  }

  /** Only a bare list of paths can do without a header: other columns would have no meaning. */
  private CsvManifest withoutHeader(Candidate candidate) {
    if (candidate.rows().isEmpty()) {
      throw new NoRowsException(
          text.location(), "is empty. Write the header uri, followed by one path per line.");
    }
    ManifestRow first = candidate.rows().get(0).row();
    if (first.error() != null) {
      throw text.usageError(
          "has no usable header: on line " + first.line() + ", " + first.error() + ".");
    }
    int media = firstMediaRow(candidate.rows());
    if (media > 0) {
      boolean found = media < candidate.rows().size();
      throw Columns.noUriColumn(
          text.location(),
          text.settings(),
          found ? candidate.cells(media - 1) : candidate.representativeRow());
    }
    if (candidate.rows().stream().noneMatch(sampled -> isBarePath(sampled.row()))) {
      throw text.usageError(
          ("has no header, so the meaning of its columns is not known. Line %d contains %s. Add a"
                  + " first line that names each column, with uri for the path.")
              .formatted(first.line(), SafeText.values(first.cells())));
    }

    Columns columns = Columns.of(text.location(), List.of("uri"), List.of(), '.');
    return new CsvManifest(
        text.all(),
        candidate.dialect(),
        columns,
        1,
        ManifestPaths.base(text.location(), text.settings()));
  }

  private RecordScanner records(CsvDialect dialect) {
    return text.records(
        new RecordScanner.Syntax(dialect.encoding(), dialect.delimiter(), bytes -> false));
  }

  /** The index of the first row that names a media file, or the number of rows if there is none. */
  private static int firstMediaRow(List<Sampled> rows) {
    return IntStream.range(0, rows.size())
        .filter(i -> rows.get(i).row().cells().stream().anyMatch(FileNames::isMedia))
        // A header may have a label such as "created.ts".
        .filter(i -> rows.get(i).row().cells().stream().noneMatch("uri"::equalsIgnoreCase))
        .findFirst()
        .orElse(rows.size());
  }

  private boolean isHeader(ManifestRow row) {
    return row.error() == null
        && row.cells().stream().anyMatch(cell -> Columns.hasUriColumn(cell, text.settings()));
  }

  private static boolean isBarePath(ManifestRow row) {
    return filled(row.cells()) == 1 && FileNames.isMedia(row.cell(0));
  }

  private static long filled(List<String> cells) {
    return cells.stream().filter(cell -> !cell.isEmpty()).count();
  }
}
