package io.stemline.catalog;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads a number of seconds as spreadsheets write it in different countries. */
final class Seconds {
  private static final int MAX_LENGTH = 64;
  private static final double MAX_SECONDS = 1e9;
  private static final Pattern PLAIN =
      Pattern.compile("[+-]?(\\d+[.,]?\\d*|[.,]\\d+)([eE][+-]?\\d+)?");
  private static final Pattern MAYBE_THOUSANDS = Pattern.compile("\\+?[1-9]\\d{0,2},\\d{3}");
  private static final Pattern GROUPED =
      Pattern.compile("[1-9]\\d{0,2}([.,'\u2019\\h])\\d{3}(\\1\\d{3})*((?!\\1)[.,]\\d+)?");

  private Seconds() {}

  /**
   * The value, which is finite and not negative.
   *
   * @throws IllegalArgumentException with a clause that follows the value
   */
  static double parse(String text, boolean decimalComma) {
    double seconds = Double.parseDouble(ungrouped(text, decimalComma).replace(',', '.'));
    if (seconds < 0 || seconds > MAX_SECONDS) {
      throw new IllegalArgumentException("is not between 0 and 1000000000 seconds");
    }
    // Turns -0.0 into 0.0, so that equal excerpts compare as equal.
    return Math.abs(seconds);
  }

  private static String ungrouped(String text, boolean decimalComma) {
    if (!decimalComma && MAYBE_THOUSANDS.matcher(text).matches()) {
      throw new IllegalArgumentException(
          "may mean %s or %s; write the one that is meant"
              .formatted(text.replace(',', '.'), text.replace(",", "")));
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
