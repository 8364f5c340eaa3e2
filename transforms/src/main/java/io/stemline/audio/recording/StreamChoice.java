package io.stemline.audio.recording;

import java.io.Serializable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The audio streams that the user selected, by their zero-based indexes among the audio streams.
 *
 * @param right the mono stream that is joined to {@code first} as the right channel; null if only
 *     one stream is read
 */
public record StreamChoice(int first, @Nullable Integer right) implements Serializable {
  private static final Pattern SYNTAX =
      Pattern.compile("\\s*\\+?0*(\\d{1,3})\\s*(?:,\\s*0*(\\d{1,3})\\s*)?");

  /**
   * Parses a choice such as {@code 2} or {@code 0,1}.
   *
   * @throws IllegalArgumentException with a message that says what the text must be
   */
  public static StreamChoice parse(String text) {
    Matcher parts = SYNTAX.matcher(text);
    if (!parts.matches()) {
      throw new IllegalArgumentException(
          "must be from 0 to 999, or two such numbers for the left and right channels, as in 0,1");
    }
    int first = Integer.parseInt(parts.group(1));
    Integer right = parts.group(2) == null ? null : Integer.valueOf(parts.group(2));
    if (right != null && right == first) {
      throw new IllegalArgumentException("must name two different streams, as in 0,1");
    }
    return new StreamChoice(first, right);
  }

  /** The value in a run's settings: a number for one stream, and text such as "0,1" for a pair. */
  public Object setting() {
    return right == null ? (Object) first : first + "," + right;
  }
}
