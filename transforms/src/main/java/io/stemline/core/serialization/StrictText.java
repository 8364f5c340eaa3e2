package io.stemline.core.serialization;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.Optional;

/** Decodes text, and rejects invalid bytes instead of replacing them. */
public final class StrictText {
  private StrictText() {}

  /** Empty if the bytes are not valid in {@code charset}. */
  public static Optional<String> of(byte[] bytes, Charset charset) {
    try {
      return Optional.of(charset.newDecoder().decode(ByteBuffer.wrap(bytes)).toString());
    } catch (CharacterCodingException e) {
      return Optional.empty();
    }
  }
}
