package io.stemline.cli;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Rows in aligned columns, under a title. With no rows it is empty. */
final class TextTable<T> {
  /** What a column shows of a row. */
  interface Cell<T> {
    @Nullable Object of(T row);
  }

  private final String title;
  private final List<T> rows;
  private final List<List<String>> lines;
  private final BitSet flushRight = new BitSet();

  TextTable(String title, List<T> rows) {
    this.title = title;
    this.rows = rows;
    this.lines = Stream.<List<String>>generate(ArrayList::new).limit(rows.size() + 1L).toList();
  }

  /** Lines of cells that are flush left, with no title or indent. */
  static String aligned(List<List<String>> lines) {
    return aligned(lines, "", new BitSet());
  }

  private static String aligned(List<List<String>> lines, String indent, BitSet flushRight) {
    int[] widths = new int[lines.get(0).size()];
    lines.forEach(line -> Arrays.setAll(widths, i -> Math.max(widths[i], line.get(i).length())));
    StringBuilder text = new StringBuilder();
    for (List<String> line : lines) {
      StringJoiner cells = new StringJoiner("  ", indent, "");
      for (int i = 0; i < widths.length; i++) {
        String blanks = " ".repeat(widths[i] - line.get(i).length());
        cells.add(flushRight.get(i) ? blanks + line.get(i) : line.get(i) + blanks);
      }
      text.append(cells.toString().stripTrailing()).append('\n');
    }
    return text.toString();
  }

  /** Adds a column that is flush left. */
  TextTable<T> text(String heading, Cell<T> cell) {
    return add(heading, "%s", cell);
  }

  /** Adds a column that is flush right. */
  TextTable<T> value(String heading, Cell<T> cell) {
    return number(heading, "%s", cell);
  }

  TextTable<T> number(String heading, String format, Cell<T> cell) {
    flushRight.set(lines.get(0).size());
    return add(heading, format, cell);
  }

  @Override
  public String toString() {
    return rows.isEmpty() ? "" : title + "\n" + aligned(lines, "  ", flushRight);
  }

  private TextTable<T> add(String heading, String format, Cell<T> cell) {
    lines.get(0).add(heading);
    for (int i = 0; i < rows.size(); i++) {
      Object value = cell.of(rows.get(i));
      lines
          .get(i + 1)
          .add(value == null ? "-" : Summary.printable(String.format(Locale.ROOT, format, value)));
    }
    return this;
  }
}
