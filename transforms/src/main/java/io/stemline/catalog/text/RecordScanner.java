package io.stemline.catalog.text;

import java.io.IOException;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Finds where each record of a text manifest ends. Splitting and reading both go through here, so
 * they agree on every boundary. A malformed record loses only one line, and scanning resumes on the
 * next line.
 */
public final class RecordScanner {
  public static final int MAX_RECORD_BYTES = 1 << 20;
  public static final String TOO_LONG = "the row is longer than the limit of 1 MiB";
  private static final int NO_CELLS = -1;
  private static final int KEPT_UNITS_OF_LONG_LINE = 4096;

  public enum Shape {
    WHOLE,
    UNCLOSED_QUOTE,
    TOO_LONG
  }

  /** A record without its line ending. A record that is too long is truncated. */
  @SuppressWarnings("ArrayRecordComponent") // It is decoded, and never compared or shared.
  public record Raw(long line, byte[] bytes, Shape shape, boolean hasLineEnd) {}

  /**
   * The rules for finding the end of a record.
   *
   * @param delimiter separates cells; a quoted cell may span lines
   * @param containsSeveralRows tells whether a record of several lines is really several rows
   */
  public record Syntax(
      TextEncoding encoding, int delimiter, Predicate<byte[]> containsSeveralRows) {
    /** Each line is a record, whatever quotes it holds. */
    public static Syntax lines(TextEncoding encoding) {
      return new Syntax(encoding, NO_CELLS, record -> false);
    }
  }

  private enum State {
    CELL_START,
    UNQUOTED,
    QUOTED,
    AT_QUOTE,
    AFTER_QUOTES
  }

  private final TextWindow text;
  private final Syntax syntax;
  private final int maxUnits;

  private long line;

  RecordScanner(TextWindow text, Syntax syntax, long line) {
    this.text = text;
    this.syntax = syntax;
    this.maxUnits = MAX_RECORD_BYTES / syntax.encoding().unitBytes();

    this.line = line;
  }

  /** The byte at which the next record starts. */
  public long position() {
    return text.position();
  }

  /** The line on which the next record starts. */
  public long line() {
    return line;
  }

  /** The next record, or null at the end of the file. */
  public @Nullable Raw next() throws IOException {
    if (text.at(0) == TextWindow.END) {
      return null;
    }
    State state = syntax.delimiter() == NO_CELLS ? State.UNQUOTED : State.CELL_START;
    int firstLineUnits = 0;
    int breaks = 0;
    for (int i = 0; i <= maxUnits; i++) {
      int unit = text.at(i);
      if (!endsLine(unit)) {
        State next = step(state, unit);
        boolean textAfterQuote =
            next == State.UNQUOTED && (state == State.AT_QUOTE || state == State.AFTER_QUOTES);
        if (textAfterQuote && breaks > 0) {
          // The quote that seemed to close the cell opens one in a later row.
          break;
        }
        state = next;
      } else if (state != State.QUOTED) {
        if (breaks > 0 && syntax.containsSeveralRows().test(text.bytes(i))) {
          break;
        }
        return take(i, breaks + 1, Shape.WHOLE);
      } else if (unit == TextWindow.END) {
        return take(breaks == 0 ? i : firstLineUnits, 1, Shape.UNCLOSED_QUOTE);
      } else if (unit == '\r' || text.at(i - 1) != '\r') {
        firstLineUnits = breaks == 0 ? i : firstLineUnits;
        breaks++;
      }
    }
    return breaks > 0 ? take(firstLineUnits, 1, Shape.UNCLOSED_QUOTE) : skipLongLine();
  }

  private State step(State state, int unit) {
    if (state == State.QUOTED) {
      return unit == '"' ? State.AT_QUOTE : State.QUOTED;
    }
    if (unit == syntax.delimiter()) {
      return State.CELL_START;
    }
    if (state == State.UNQUOTED) {
      return state;
    }
    if (unit == '"' && state != State.AFTER_QUOTES) {
      return State.QUOTED;
    }
    if (unit == ' ' || unit == '\t') {
      return state == State.CELL_START ? state : State.AFTER_QUOTES;
    }
    return State.UNQUOTED;
  }

  private Raw take(int units, int lines, Shape shape) throws IOException {
    Raw record = new Raw(line, text.bytes(units), shape, text.at(units) != TextWindow.END);
    boolean crLf = text.at(units) == '\r' && text.at(units + 1) == '\n';
    text.advance(units + (crLf ? 2 : 1));
    line += lines;
    return record;
  }

  private Raw skipLongLine() throws IOException {
    byte[] start = text.bytes(KEPT_UNITS_OF_LONG_LINE);
    while (!endsLine(text.at(0))) {
      text.advance(1);
    }
    Raw end = take(0, 1, Shape.TOO_LONG);
    return new Raw(end.line(), start, Shape.TOO_LONG, end.hasLineEnd());
  }

  private static boolean endsLine(int unit) {
    return unit == '\n' || unit == '\r' || unit == TextWindow.END;
  }
}
