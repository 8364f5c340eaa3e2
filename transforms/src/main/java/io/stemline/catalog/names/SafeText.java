package io.stemline.catalog.names;

import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Makes user text safe to show in a message: short, on one line, and with the secrets in a URL
 * masked.
 */
public final class SafeText {
  private static final int MAX_VALUE_BYTES = 200;
  private static final int MAX_VALUES = 30;
  // Up to the last "@", because a secret key may hold a slash.
  private static final Pattern CREDENTIALS = Pattern.compile("://(?:[^/:@]*:.*|[^/]*)@");
  private static final Pattern QUERY = Pattern.compile("(://[^?]*\\?).*");
  private static final Pattern CONTROL = Pattern.compile("\\p{Cc}");
  private static final int MAX_TEXT_BYTES = 4096;

  private SafeText() {}

  public static String value(String text) {
    String plain = plain(text);
    String start = Utf8.truncate(plain, MAX_VALUE_BYTES);
    return "\"" + start + (start.length() < plain.length() ? "...\"" : "\"");
  }

  public static String values(List<String> texts) {
    return texts.stream().limit(MAX_VALUES).map(SafeText::value).collect(Collectors.joining(", "))
        + (texts.size() > MAX_VALUES ? " and " + (texts.size() - MAX_VALUES) + " more" : "");
  }

  /**
   * The safe text without surrounding quotes. Only text longer than any valid path is truncated.
   */
  public static String plain(String text) {
    String shown =
        CONTROL
            .matcher(Utf8.truncate(text, MAX_TEXT_BYTES))
            .replaceAll(c -> "\\\\x" + HexFormat.of().toHexDigits((byte) c.group().charAt(0)));
    return QUERY.matcher(CREDENTIALS.matcher(shown).replaceFirst("://***@")).replaceFirst("$1***");
  }
}
