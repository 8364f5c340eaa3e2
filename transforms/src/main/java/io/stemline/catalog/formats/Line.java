package io.stemline.catalog.formats;

import io.stemline.catalog.manifest.ManifestPaths;
import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.Whitespace;
import io.stemline.catalog.text.RecordScanner;
import io.stemline.catalog.text.TextEncoding;
import io.stemline.catalog.text.TextSample;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A decoded line, without the blanks around it. */
record Line(long number, String text, List<String> warnings, @Nullable String error) {
  private static final int SAMPLE_LINES = 100;

  static Line of(TextEncoding encoding, RecordScanner.Raw record) {
    TextEncoding.Decoded decoded = encoding.decode(record.bytes());
    return new Line(
        record.line(),
        Whitespace.strip(decoded.text()),
        Stream.ofNullable(decoded.warning()).toList(),
        record.shape() == RecordScanner.Shape.TOO_LONG ? RecordScanner.TOO_LONG : decoded.error());
  }

  /** The first lines that are not filler. */
  static List<Line> sample(TextSample head) throws IOException {
    return sample(head, line -> !line.isFiller());
  }

  /** The first lines that {@code filter} accepts. */
  static List<Line> sample(TextSample head, Predicate<Line> filter) throws IOException {
    RecordScanner records = head.records(RecordScanner.Syntax.lines(head.encoding()));
    List<Line> lines = new ArrayList<>();
    for (RecordScanner.Raw record = records.next();
        record != null && lines.size() < SAMPLE_LINES;
        record = records.next()) {
      Line line = of(head.encoding(), record);
      if (filter.test(line)) {
        lines.add(line);
      }
    }
    return lines;
  }

  /** Detects the encoding with which the paths that {@code pathOf} extracts are existing files. */
  static TextEncoding detectEncoding(
      TextSample head, Function<Line, String> pathOf, Storage storage) throws IOException {
    return ManifestPaths.detectEncoding(
        head,
        head.records(RecordScanner.Syntax.lines(head.encoding())),
        (encoding, record) -> pathOf.apply(of(encoding, record)),
        storage);
  }

  /** An empty line, or a pasted code fence. */
  boolean isFiller() {
    return error == null
        && (text.isEmpty() || (text.startsWith("```") && !FileNames.isMedia(text)));
  }

  /** The text without the quotes that "Copy as path" and spreadsheets put around it. */
  String path() {
    boolean quoted = text.length() > 1 && text.startsWith("\"") && text.endsWith("\"");
    return quoted ? text.substring(1, text.length() - 1).replace("\"\"", "\"") : text;
  }

  ManifestRow row(List<String> cells) {
    return new ManifestRow(number, cells, warnings, error);
  }

  /** The row of a playlist's path, with the columns uri and title. */
  ManifestRow titledRow(@Nullable Line title, List<String> notes) {
    List<String> all =
        new ArrayList<>(warnings.isEmpty() && title != null ? title.warnings : warnings);
    if (title != null && title.error != null) {
      all.add("the title was left out: " + title.error);
    }
    all.addAll(notes);
    String label = title == null || title.error != null ? "" : title.text;
    return new ManifestRow(number, List.of(path(), label), all, error);
  }

  Line withText(String other) {
    return new Line(number, other, warnings, error);
  }

  ManifestRow badRow(List<String> cells, String why) {
    return new ManifestRow(number, cells, warnings, error != null ? error : why);
  }
}
