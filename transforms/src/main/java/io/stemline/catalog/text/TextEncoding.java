package io.stemline.catalog.text;

import io.stemline.catalog.names.SafeText;
import io.stemline.core.serialization.StrictText;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.Serializable;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How a text manifest's bytes become characters.
 *
 * @param charsetName a Unicode encoding, or the one that the user named
 * @param markBytes the length of the byte-order mark, or 0
 * @param codePage the fallback for a line that is not valid in that encoding, or null
 */
public record TextEncoding(String charsetName, int markBytes, @Nullable String codePage)
    implements Serializable {
  /** The legacy code pages that spreadsheets use, most common first. */
  public static final List<String> CODE_PAGES =
      Stream.of(
              "windows-1252",
              "windows-1251",
              "windows-1250",
              "windows-31j",
              "GBK",
              "x-windows-949",
              "Big5",
              "x-MacRoman",
              "IBM850",
              "IBM437",
              "ISO-8859-15",
              "windows-1253",
              "windows-1254",
              "windows-1255",
              "windows-1256",
              "windows-1257")
          .filter(Charset::isSupported)
          .toList();

  // The mark of UTF-32LE starts with that of UTF-16LE, so it comes first.
  private static final List<String> MARKED =
      List.of("UTF-8", "UTF-32LE", "UTF-32BE", "UTF-16LE", "UTF-16BE");
  private static final int SAMPLE_BYTES = 512;
  private static final List<String> TWO_BYTE_CODE_PAGES =
      List.of("windows-31j", "GBK", "x-windows-949", "Big5", "EUC-JP");
  private static final String ADVICE =
      "name the encoding with --encoding, or save the manifest as UTF-8";

  /**
   * A decoded line.
   *
   * @param warning set when the code page was needed
   * @param error set when no encoding fits; the text then has replacement characters
   */
  public record Decoded(String text, @Nullable String warning, @Nullable String error) {}

  /**
   * Detects the encoding from a byte-order mark, or else from the zero bytes of Latin letters in
   * UTF-16.
   */
  static TextEncoding detect(byte[] head) {
    for (String name : MARKED) {
      byte[] mark = "\uFEFF".getBytes(Charset.forName(name));
      if (head.length >= mark.length && Arrays.equals(head, 0, mark.length, mark, 0, mark.length)) {
        return new TextEncoding(name, mark.length, null);
      }
    }
    int sample = Math.min(head.length, SAMPLE_BYTES);
    int[] zeros = new int[2];
    for (int i = 0; i < sample; i++) {
      zeros[i % 2] += head[i] == 0 ? 1 : 0;
    }
    if (Math.abs(zeros[0] - zeros[1]) > sample / 8) {
      return new TextEncoding(zeros[0] > zeros[1] ? "UTF-16BE" : "UTF-16LE", 0, null);
    }
    return new TextEncoding("UTF-8", 0, CODE_PAGES.get(0));
  }

  /**
   * The encoding that the user named, unless a byte-order mark or the zero bytes of UTF-16 show
   * another one.
   */
  static TextEncoding named(Charset charset, byte[] head) {
    TextEncoding detected = detect(head);
    String name = charset.name();
    boolean wide = name.contains("UTF-16") || name.contains("UTF-32");
    if (detected.markBytes > 0 || (detected.codePage == null && !name.contains("UTF-32"))) {
      return detected;
    }
    String order = name.contains("BE") ? "BE" : "LE";
    return new TextEncoding(
        wide ? (name.contains("16") ? "UTF-16" : "UTF-32") + order : name, 0, null);
  }

  /** Decodes a small file in the encoding that its bytes suggest. Empty if no encoding fits. */
  public static Optional<String> decodeFile(byte[] bytes) throws IOException {
    TextEncoding encoding = detect(bytes);
    if (encoding.codePage != null) {
      Optional<String> guess = LegacyText.guessCodePage(new ByteArrayInputStream(bytes));
      encoding = guess.map(encoding::withCodePage).orElse(encoding);
    }
    Decoded decoded = encoding.decode(Arrays.copyOfRange(bytes, encoding.markBytes, bytes.length));
    return decoded.error() == null ? Optional.of(decoded.text()) : Optional.empty();
  }

  public TextEncoding withCodePage(String name) {
    return new TextEncoding(charsetName, markBytes, name);
  }

  /** The width of a code unit. */
  int unitBytes() {
    return charsetName.startsWith("UTF-32") ? 4 : charsetName.startsWith("UTF-16") ? 2 : 1;
  }

  boolean bigEndian() {
    return charsetName.endsWith("BE");
  }

  public Decoded decode(byte[] bytes) {
    String text = StrictText.of(bytes, Charset.forName(charsetName)).orElse(null);
    if (text != null && !isUtf8ByChance(text, bytes)) {
      // Files that were joined end to end have byte-order marks in the middle.
      return new Decoded(text.startsWith("\uFEFF") ? text.substring(1) : text, null, null);
    }
    String invalid = "the text is not valid " + charsetName;
    String lossy = new String(bytes, Charset.forName(charsetName));
    // Windows-1252 text is almost never valid UTF-8 by chance, so this is UTF-8 with a bad byte.
    boolean mixed =
        CODE_PAGES.get(0).equals(codePage) && lossy.chars().anyMatch(c -> c > 0x7F && c != 0xFFFD);
    if (codePage != null && !mixed && StrictText.of(bytes, Charset.forName(codePage)).isPresent()) {
      String legacy = new String(bytes, Charset.forName(codePage));
      return new Decoded(
          legacy, invalid + " and was read as " + codePage + "; if that is wrong, " + ADVICE, null);
    }
    return new Decoded(lossy, null, invalid + ": " + SafeText.value(lossy) + "; " + ADVICE);
  }

  /**
   * A short word in a two-byte code page may be valid UTF-8 too. It then decodes to rare letters of
   * unrelated alphabets, which no single-byte code page has.
   */
  private boolean isUtf8ByChance(String text, byte[] bytes) {
    return codePage != null
        && text.length() < bytes.length
        && TWO_BYTE_CODE_PAGES.contains(codePage)
        && text.chars().allMatch(c -> c < 0x800)
        && StrictText.of(bytes, Charset.forName(codePage)).isPresent()
        && CODE_PAGES.stream()
            .filter(name -> name.startsWith("windows-125"))
            .noneMatch(name -> Charset.forName(name).newEncoder().canEncode(text));
  }
}
