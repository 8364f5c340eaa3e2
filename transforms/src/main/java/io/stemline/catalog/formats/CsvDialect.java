package io.stemline.catalog.formats;

import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.names.Whitespace;
import io.stemline.catalog.text.RecordScanner;
import io.stemline.catalog.text.TextEncoding;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.jspecify.annotations.Nullable;

/** The encoding and delimiter of a CSV or TSV file. Splits the file's records into cells. */
record CsvDialect(TextEncoding encoding, char delimiter) implements Serializable {
  private static final CSVFormat FORMAT =
      CSVFormat.RFC4180.builder().setIgnoreSurroundingSpaces(true).get();

  ManifestRow row(RecordScanner.Raw record) {
    TextEncoding.Decoded decoded = encoding.decode(record.bytes());
    String text = decoded.text();
    List<String> warnings = Stream.ofNullable(decoded.warning()).toList();
    String error = decoded.error();
    List<String> cells = record.shape() == RecordScanner.Shape.WHOLE ? cells(text) : null;
    if (cells == null) {
      cells = splitIgnoringQuotes(text);
      error = error(record.shape(), text);
    }
    return new ManifestRow(record.line(), cells, warnings, error);
  }

  /**
   * Reads a row below a header. Many writers of TSV quote nothing, so a quote is ordinary text if
   * only that reading gives a cell for each column.
   */
  ManifestRow row(RecordScanner.Raw record, int width) {
    ManifestRow row = row(record);
    if (delimiter != '\t'
        || record.shape() == RecordScanner.Shape.TOO_LONG
        || (row.error() == null && row.cells().size() >= width)) {
      return row;
    }
    TextEncoding.Decoded decoded = encoding.decode(record.bytes());
    List<String> cells = splitIgnoringQuotes(decoded.text());
    if (cells.size() != width || decoded.text().lines().count() > 1) {
      return row;
    }
    cells.replaceAll(
        cell -> {
          List<String> parsed = parse(cell);
          return parsed == null ? cell : parsed.get(0);
        });
    return new ManifestRow(record.line(), cells, row.warnings(), decoded.error());
  }

  /** Splits the text at each delimiter, ignoring quotes. */
  List<String> splitIgnoringQuotes(String text) {
    List<String> cells = new ArrayList<>();
    int start = 0;
    for (int end = text.indexOf(delimiter); end >= 0; end = text.indexOf(delimiter, start)) {
      cells.add(Whitespace.strip(text.substring(start, end)));
      start = end + 1;
    }
    cells.add(Whitespace.strip(text.substring(start)));
    return cells;
  }

  private @Nullable List<String> cells(String text) {
    // Splitting a line without quotes is cheaper than creating a parser.
    if (text.indexOf('"') < 0) {
      return splitIgnoringQuotes(text);
    }
    List<String> parsed = parse(text.replace("\r\n", "\n").replace('\r', '\n'));
    return parsed != null ? parsed : withLiteralQuotes(text);
  }

  /** Reads {@code "Heroes" (live).mp3} from a writer that escapes nothing, if quotes pair up. */
  private @Nullable List<String> withLiteralQuotes(String text) {
    List<String> cells = new ArrayList<>();
    for (String cell : splitIgnoringQuotes(text)) {
      if (cell.startsWith("\"") && cell.chars().filter(c -> c == '"').count() % 2 != 0) {
        return null;
      }
      List<String> parsed = parse(cell);
      if (parsed == null && cell.endsWith("\"")) {
        // The outer quotes may or may not be part of the value.
        return null;
      }
      cells.add(parsed == null ? cell : parsed.get(0));
    }
    return cells;
  }

  private @Nullable List<String> parse(String text) {
    try (CSVParser parser = CSVParser.parse(text, FORMAT.builder().setDelimiter(delimiter).get())) {
      List<CSVRecord> records = parser.getRecords();
      return records.size() == 1 ? records.get(0).toList() : null;
    } catch (IOException | UncheckedIOException e) {
      return null;
    }
  }

  private static String error(RecordScanner.Shape shape, String text) {
    String advice = "; put the cell in quotes, and double each quote inside it";
    return switch (shape) {
      case TOO_LONG -> RecordScanner.TOO_LONG;
      case UNCLOSED_QUOTE -> "a quote is not closed in " + SafeText.value(text) + advice;
      case WHOLE -> "text follows a closing quote in " + SafeText.value(text) + advice;
    };
  }
}
