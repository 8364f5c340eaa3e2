package io.stemline.catalog.manifest;

import io.stemline.catalog.names.Whitespace;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads a number of seconds as spreadsheets write it in different countries. */
public final class SecondsParser {
  // How R, databases and Python write a missing value.
  private static final Set<String> ABSENT = Set.of("", "na", "n/a", "null", "none", "\\n");
  private static final int MAX_LENGTH = 64;
  private static final double MAX_SECONDS = 1e9;
  private static final Pattern PLAIN =
      Pattern.compile("[+-]?(\\d+[.,]?\\d*|[.,]\\d+)([eE][+-]?\\d+)?");
  private static final Pattern MAYBE_THOUSANDS = Pattern.compile("\\+?[1-9]\\d{0,2}[.,]\\d{3}");
  private static final Pattern GROUPED =
      Pattern.compile("[1-9]\\d{0,2}([.,'\u2019\\h])\\d{3}(\\1\\d{3})*((?!\\1)[.,]\\d+)?");

  private SecondsParser() {}

  /**
   * The decimal mark of the first unambiguous value. For example, "2,5" is unambiguous and "1,000"
   * is not.
   */
  public static char decimalMark(Stream<String> values, char otherwise) {
    return values
        .filter(text -> text.length() <= MAX_LENGTH && PLAIN.matcher(text).matches())
        .filter(text -> text.contains(",") || text.contains("."))
        .filter(text -> !MAYBE_THOUSANDS.matcher(text).matches())
        .map(text -> text.contains(",") ? ',' : '.')
        .findFirst()
        .orElse(otherwise);
  }

  /**
   * The value, which is finite and not negative.
   *
   * @throws IllegalArgumentException with a clause that follows the value
   */
  public static double parse(String text, char decimalMark) {
    double seconds = Double.parseDouble(ungrouped(text, decimalMark).replace(',', '.'));
    if (seconds < 0 || seconds > MAX_SECONDS) {
      throw new IllegalArgumentException("is not between 0 and 1000000000 seconds");
    }
    // Turns -0.0 into 0.0, so that equal excerpts compare as equal.
    return Math.abs(seconds);
  }

  /** Whether the text is written as a number, in any country's way. */
  static boolean isNumber(String text) {
    return text.length() <= MAX_LENGTH
        && (PLAIN.matcher(text).matches() || GROUPED.matcher(text).matches());
  }

  /** Whether the cell is empty, or holds a word for a missing value. */
  public static boolean isAbsent(String cell) {
    return ABSENT.contains(Whitespace.strip(cell).toLowerCase(Locale.ROOT));
  }

  private static String ungrouped(String text, char decimalMark) {
    if (text.indexOf(decimalMark) < 0 && MAYBE_THOUSANDS.matcher(text).matches()) {
      throw new IllegalArgumentException(
          "may mean %s or %s; write the one that is meant"
              .formatted(text.replaceAll("[.,]", "" + decimalMark), text.replaceAll("[.,]", "")));
    }
    if (text.length() <= MAX_LENGTH) {
      if (PLAIN.matcher(text).matches()) {
        return text;
      }
      Matcher grouped = GROUPED.matcher(text);
      if (grouped.matches()) {
        return text.replace(grouped.group(1), "");
      }
    }
    throw new IllegalArgumentException("is not a number of seconds, such as 90 or 12.5");
  }
}
