package io.stemline.catalog.names;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CodingErrorAction;
import java.nio.charset.StandardCharsets;

/** Text measured as file systems and object stores measure it. */
public final class Utf8 {
  private Utf8() {}

  /** The longest start of the text that has at most so many UTF-8 bytes, in whole characters. */
  public static String truncate(String text, int maxBytes) {
    CharBuffer characters = CharBuffer.wrap(text);
    StandardCharsets.UTF_8
        .newEncoder()
        .onMalformedInput(CodingErrorAction.REPLACE)
        .encode(characters, ByteBuffer.allocate(maxBytes), true);
    return text.substring(0, characters.position());
  }
}
