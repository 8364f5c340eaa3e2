package io.stemline.core.serialization;

import java.lang.Character.UnicodeScript;
import java.nio.charset.Charset;
import java.util.Map;

/** Scores the signs that text was decoded with the wrong character set. */
final class Mojibake {
  private static final int INVALID = 6;
  private static final int UNLIKELY = 2;
  private static final int UNUSUAL = 1;
  private static final String PUNCTUATION = "’‘´“”„«»–—…·°ºª®™\u00A0،؟";
  private static final String OPENING = "¿¡©";
  private static final String RARE_LATIN = "ÿŸƒ";

  /** The codes of the frequently used characters, which each national standard puts first. */
  private static final Map<String, Codes> FREQUENT =
      Map.of(
          "GBK", new Codes(0xB0A1, 0xD7F9, 0xA1),
          "x-windows-949", new Codes(0xB0A1, 0xC8FE, 0xA1),
          "Big5", new Codes(0xA440, 0xC67E, 0x40),
          "windows-31j", new Codes(0x829F, 0x9872, 0x40),
          "EUC-JP", new Codes(0xA4A1, 0xCFD3, 0xA1));

  private record Codes(int first, int last, int minSecondByte) {
    boolean contains(byte[] bytes) {
      int code = bytes.length == 2 ? (bytes[0] & 0xFF) << 8 | (bytes[1] & 0xFF) : 0;
      return code >= first && code <= last && (code & 0xFF) >= minSecondByte;
    }
  }

  private Mojibake() {}

  /** Zero for text that looks natural, and about one for each byte of text that does not. */
  static int score(byte[] bytes, Charset charset) {
    String text = "  " + new String(bytes, charset) + " ";
    Codes frequent = FREQUENT.get(charset.name());
    int score = 0;
    for (int i = 2; i < text.length() - 1; i++) {
      char c = text.charAt(i);
      if (c < 0x80) {
        continue;
      }
      if (c == '\uFFFD' || Character.isISOControl(c) || isPrivate(c)) {
        score += INVALID;
      } else if (frequent != null) {
        score += eastAsian(text, i, frequent.contains(String.valueOf(c).getBytes(charset)));
      } else {
        score += isLetter(c) ? letter(text, i) : symbol(text, i);
      }
    }
    return score;
  }

  private static int eastAsian(String text, int i, boolean frequent) {
    char c = text.charAt(i);
    char before = text.charAt(i - 1);
    char after = text.charAt(i + 1);
    boolean punctuation = (c >= '\u3000' && c <= '\u3011') || (c >= '！' && c <= '～');
    if (punctuation || "ー・".indexOf(c) >= 0 || PUNCTUATION.indexOf(c) >= 0) {
      return isAsciiLetter(before) && isAsciiLetter(after) ? UNUSUAL : 0;
    }
    // An accented letter and the letter after it often form a valid two-byte code.
    boolean inLatinWord = isAsciiLetter(before) || isAsciiLetter(after);
    boolean alone = before < 0x80 && after < 0x80;
    return (frequent ? 0 : UNLIKELY) + (inLatinWord ? UNUSUAL : 0) + (alone ? UNUSUAL : 0);
  }

  private static int letter(String text, int i) {
    char c = text.charAt(i);
    char before = text.charAt(i - 1);
    char after = text.charAt(i + 1);
    boolean wrongCase =
        (Character.isUpperCase(c) && Character.isLowerCase(before))
            || (Character.isLowerCase(c)
                && c != 'ß'
                && Character.isUpperCase(before)
                && Character.isUpperCase(text.charAt(i - 2)));
    int score = wrongCase ? UNLIKELY : 0;
    if (UnicodeScript.of(c) == UnicodeScript.LATIN) {
      // Accented letters are scattered among plain ones.
      boolean second = before >= 0x80 && isLetter(before);
      boolean surrounded = second && !isAsciiLetter(after) && !isAsciiLetter(text.charAt(i - 2));
      return score + (surrounded ? UNLIKELY : 0) + (RARE_LATIN.indexOf(c) >= 0 ? UNUSUAL : 0);
    }
    boolean shouted = Character.isUpperCase(c) && Character.isUpperCase(before);
    boolean rareCyrillic = (c >= 'Ђ' && c <= 'Џ') || (c >= 'ѓ' && c <= 'ѕ' && c != 'є');
    return score
        + (isAsciiLetter(before) || isAsciiLetter(after) ? UNLIKELY : 0)
        + (rareCyrillic || (shouted && !isLetter(after)) ? UNUSUAL : 0);
  }

  private static int symbol(String text, int i) {
    char c = text.charAt(i);
    char before = text.charAt(i - 1);
    char after = text.charAt(i + 1);
    if (PUNCTUATION.indexOf(c) >= 0 || (OPENING.indexOf(c) >= 0 && !isLetter(before))) {
      boolean inWord = isLetter(before) && isLetter(after) && "’´–—\u00A0".indexOf(c) < 0;
      return inWord || (before >= 0x80 && after >= 0x80) ? UNUSUAL : 0;
    }
    return isLetter(after) || before >= 0x80 || after >= 0x80
        ? UNLIKELY
        : isLetter(before) ? UNUSUAL : 0;
  }

  private static boolean isLetter(char c) {
    return Character.isLetter(c)
        && UnicodeScript.of(c) != UnicodeScript.COMMON
        && c != 'º'
        && c != 'ª';
  }

  private static boolean isAsciiLetter(char c) {
    return c < 0x80 && Character.isLetter(c);
  }

  private static boolean isPrivate(char c) {
    return Character.getType(c) == Character.PRIVATE_USE;
  }
}
