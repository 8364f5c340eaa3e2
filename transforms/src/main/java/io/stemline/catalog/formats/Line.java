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
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A decoded line, without the blanks around it. */
record Line(long number, String text, List<String> warnings, @Nullable String fault) {
  private static final int SAMPLE_LINES = 100;

  static Line of(TextEncoding encoding, RecordScanner.Raw record) {
    TextEncoding.Decoded decoded = encoding.decode(record.bytes());
    return new Line(
        record.line(),
        Whitespace.strip(decoded.text()),
        Stream.ofNullable(decoded.warning()).toList(),
        record.shape() == RecordScanner.Shape.TOO_LONG ? RecordScanner.TOO_LONG : decoded.fault());
  }

  /** The first lines that are not filler. */
  static List<Line> sample(TextSample head) throws IOException {
    RecordScanner records = head.records(RecordScanner.Syntax.lines(head.encoding()));
    List<Line> lines = new ArrayList<>();
    for (RecordScanner.Raw record = records.next();
        record != null && lines.size() < SAMPLE_LINES;
        record = records.next()) {
      Line line = of(head.encoding(), record);
      if (!line.isFiller()) {
        lines.add(line);
      }
    }
    return lines;
  }

  /** The encoding under which the paths that {@code pathOf} finds in the lines name files. */
  static TextEncoding provenEncoding(
      TextSample head, Function<Line, String> pathOf, Storage storage) throws IOException {
    return ManifestPaths.provenEncoding(
        head,
        head.records(RecordScanner.Syntax.lines(head.encoding())),
        (encoding, record) -> pathOf.apply(of(encoding, record)),
        storage);
  }

  /** An empty line, or a pasted code fence. */
  boolean isFiller() {
    return fault == null
        && (text.isEmpty() || (text.startsWith("```") && !FileNames.isMedia(text)));
  }

  /** The text without the quotes that "Copy as path" and spreadsheets put around it. */
  String path() {
    boolean quoted = text.length() > 1 && text.startsWith("\"") && text.endsWith("\"");
    return quoted ? text.substring(1, text.length() - 1).replace("\"\"", "\"") : text;
  }

  ManifestRow row(List<String> cells) {
    return new ManifestRow(number, cells, warnings, fault);
  }

  ManifestRow badRow(List<String> cells, String why) {
    return new ManifestRow(number, cells, warnings, fault != null ? fault : why);
  }
}
