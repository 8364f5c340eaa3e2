package io.stemline.core.serialization;

import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.mozilla.universalchardet.UniversalDetector;

/**
 * Guesses the character set of text that does not declare one. Mozilla's detector needs a few
 * sentences to be reliable, and a title has a few words, so {@link Mojibake} checks its answer.
 */
public final class CharsetGuesser {
  /** The candidates when the detector has no credible answer. The first one wins a tie. */
  private static final List<Charset> COMMON =
      Stream.of(
              "windows-1252",
              "windows-1251",
              "windows-31j",
              "x-windows-949",
              "GBK",
              "Big5",
              "windows-1250",
              "windows-1253",
              "windows-1255",
              "windows-1256")
          .filter(Charset::isSupported)
          .map(Charset::forName)
          .toList();

  /** The detector names standards, but files are written in Microsoft's extensions of them. */
  private static final Map<String, String> EXTENDED =
      Map.of(
          "SHIFT_JIS", "windows-31j",
          "EUC-KR", "x-windows-949",
          "GB18030", "GBK",
          "ISO-8859-7", "windows-1253",
          "ISO-8859-8", "windows-1255",
          // The two share most lower-case letters, and the Mac one is far rarer.
          "MACCYRILLIC", "windows-1251");

  /** With fewer non-ASCII bytes, the detector's answer is used only if it is a common one. */
  private static final int RELIABLE_BYTES = 48;

  private CharsetGuesser() {}

  /**
   * UTF-8 if the text is valid UTF-8, and otherwise the most likely legacy code page. Pass all the
   * related text, with line ends between its pieces, because a guess from one word is often wrong.
   *
   * @return a character set in which all of the text is valid; empty if there is none
   */
  public static Optional<Charset> guess(byte[] text) {
    if (StrictText.of(text, StandardCharsets.UTF_8).isPresent()) {
      return Optional.of(StandardCharsets.UTF_8);
    }
    return ranked(text).stream()
        .filter(charset -> StrictText.of(text, charset).isPresent())
        .findFirst();
  }

  /** The legacy code pages, most likely first. A few invalid bytes do not rule one out. */
  public static List<Charset> ranked(byte[] text) {
    int nonAscii = 0;
    for (byte b : text) {
      nonAscii += b < 0 ? 1 : 0;
    }
    Charset answer = detect(text);
    Charset detected =
        answer != null && (nonAscii >= RELIABLE_BYTES || COMMON.contains(answer)) ? answer : null;
    // Real text has a few odd characters too, so a rival must be clearly better than these two.
    double tolerance = nonAscii / 16.0;
    double trust = nonAscii >= RELIABLE_BYTES ? 2 * tolerance : 0.5;
    Charset western = COMMON.get(0);
    return Stream.concat(COMMON.stream(), Stream.ofNullable(detected))
        .distinct()
        .map(
            charset -> {
              double bonus =
                  charset.equals(western)
                      ? Math.max(1, tolerance)
                      : charset.equals(detected) ? trust : 0;
              return Map.entry(charset, Mojibake.score(text, charset) - bonus);
            })
        .sorted(Map.Entry.comparingByValue())
        .map(Map.Entry::getKey)
        .toList();
  }

  private static @Nullable Charset detect(byte[] text) {
    UniversalDetector detector = new UniversalDetector();
    detector.handleData(text, 0, text.length);
    detector.dataEnd();
    String detected = detector.getDetectedCharset();
    if (detected == null || detected.startsWith("UTF") || detected.startsWith("X-")) {
      return null;
    }
    String name = EXTENDED.getOrDefault(detected, detected);
    return Charset.isSupported(name) && Charset.forName(name).canEncode()
        ? Charset.forName(name)
        : null;
  }
}
