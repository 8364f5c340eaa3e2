package io.stemline.catalog.forms;

import io.stemline.catalog.manifest.ManifestPaths;
import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.names.Blanks;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.text.TextEncoding;
import io.stemline.catalog.text.TextHead;
import io.stemline.catalog.text.TextRecords;
import io.stemline.storage.Storage;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A decoded line, without the blanks around it. */
record Line(long number, String text, List<String> warnings, @Nullable String fault) {
  private static final int SAMPLE_LINES = 100;

  static Line of(TextEncoding encoding, TextRecords.Raw record) {
    TextEncoding.Decoded decoded = encoding.decode(record.bytes());
    return new Line(
        record.line(),
        Blanks.strip(decoded.text()),
        Stream.ofNullable(decoded.warning()).toList(),
        record.shape() == TextRecords.Shape.TOO_LONG ? TextRecords.TOO_LONG : decoded.fault());
  }

  /** The first lines that are not filler. */
  static List<Line> sample(TextHead head) throws IOException {
    TextRecords records = head.records(TextRecords.Syntax.lines(head.encoding()));
    List<Line> lines = new ArrayList<>();
    for (TextRecords.Raw record = records.next();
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
  static TextEncoding provenEncoding(TextHead head, Function<Line, String> pathOf, Storage storage)
      throws IOException {
    return ManifestPaths.provenEncoding(
        head,
        head.records(TextRecords.Syntax.lines(head.encoding())),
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
