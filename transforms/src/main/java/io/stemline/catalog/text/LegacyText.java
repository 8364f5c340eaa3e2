package io.stemline.catalog.text;

import io.stemline.core.serialization.CharsetGuesser;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** Collects the values of a manifest that are not UTF-8, to guess their code page. */
final class LegacyText {
  private static final int BLOCK_BYTES = 1 << 18;
  private static final int ENOUGH_BYTES = 1 << 16;
  // None of these is ever the second byte of a character.
  private static final Pattern SEPARATOR = Pattern.compile("[\t,;\"/=]");

  /** Each character stands for a byte. A value that many rows repeat counts once. */
  private final Set<String> values = new LinkedHashSet<>();

  private final CharsetDecoder utf8 = StandardCharsets.UTF_8.newDecoder();
  private final CharBuffer decoded = CharBuffer.allocate(BLOCK_BYTES);
  private int collectedBytes;

  private LegacyText() {}

  /** Reads until the text ends or enough values are found. Empty if there are none. */
  static Optional<String> guessCodePage(InputStream in) throws IOException {
    LegacyText found = new LegacyText();
    byte[] block = new byte[BLOCK_BYTES];
    int kept = 0;
    while (found.collectedBytes < ENOUGH_BYTES) {
      int limit = kept + in.readNBytes(block, kept, block.length - kept);
      if (limit < block.length) {
        found.scan(block, limit);
        break;
      }
      int lastLine = lineStart(block, limit);
      int end = lastLine > 0 ? lastLine : limit;
      found.scan(block, end);
      kept = limit - end;
      System.arraycopy(block, end, block, 0, kept);
    }
    byte[] text = String.join("\n", found.values).getBytes(StandardCharsets.ISO_8859_1);
    return text.length == 0
        ? Optional.empty()
        : Optional.of(CharsetGuesser.ranked(text).get(0).name());
  }

  private void scan(byte[] block, int limit) {
    ByteBuffer rest = ByteBuffer.wrap(block, 0, limit);
    while (collectedBytes < ENOUGH_BYTES
        && utf8.reset().decode(rest, decoded.clear(), true).isError()) {
      int start = lineStart(block, rest.position());
      int end = rest.position();
      while (end < limit && !endsLine(block[end])) {
        end++;
      }
      if (!isDamagedUtf8(new String(block, start, end - start, StandardCharsets.UTF_8))) {
        collect(new String(block, start, end - start, StandardCharsets.ISO_8859_1));
      }
      rest.position(end);
    }
  }

  private void collect(String line) {
    for (String value : SEPARATOR.split(line, -1)) {
      // One byte alone is a letter in almost every code page.
      if (value.length() > 1 && value.chars().anyMatch(c -> c >= 0x80) && values.add(value)) {
        collectedBytes += value.length();
      }
    }
  }

  private static boolean isDamagedUtf8(String line) {
    return line.chars().map(c -> c == '\uFFFD' ? -1 : c >= 0x80 ? 1 : 0).sum() >= 0;
  }

  private static int lineStart(byte[] block, int position) {
    int start = position;
    while (start > 0 && !endsLine(block[start - 1])) {
      start--;
    }
    return start;
  }

  private static boolean endsLine(byte b) {
    return b == '\n' || b == '\r';
  }
}
