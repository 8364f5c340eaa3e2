package io.stemline.catalog.names;

import java.util.List;

/**
 * Strips the white space and invisible characters that spreadsheets and editors leave around a
 * value.
 */
public final class Whitespace {
  // A zero-width space, a byte-order mark, and the end-of-file mark of DOS.
  private static final String INVISIBLE = "\u200B\uFEFF\u001A";

  private Whitespace() {}

  public static String strip(String text) {
    int start = 0;
    int end = text.length();
    while (start < end && isBlank(text.charAt(start))) {
      start++;
    }
    while (end > start && isBlank(text.charAt(end - 1))) {
      end--;
    }
    return text.substring(start, end);
  }

  public static boolean isBlank(List<String> cells) {
    return cells.stream().allMatch(cell -> strip(cell).isEmpty());
  }

  private static boolean isBlank(char c) {
    return Character.isWhitespace(c) || Character.isSpaceChar(c) || INVISIBLE.indexOf(c) >= 0;
  }
}
