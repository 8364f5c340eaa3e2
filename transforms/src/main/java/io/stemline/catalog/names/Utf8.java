package io.stemline.catalog.names;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CodingErrorAction;
import java.nio.charset.StandardCharsets;

/** Measures text in UTF-8 bytes, as file systems and object stores do. */
public final class Utf8 {
  private Utf8() {}

  /** The longest prefix of whole characters that fits in {@code maxBytes} UTF-8 bytes. */
  public static String truncate(String text, int maxBytes) {
    CharBuffer characters = CharBuffer.wrap(text);
    StandardCharsets.UTF_8
        .newEncoder()
        .onMalformedInput(CodingErrorAction.REPLACE)
        .encode(characters, ByteBuffer.allocate(maxBytes), true);
    return text.substring(0, characters.position());
  }
}
