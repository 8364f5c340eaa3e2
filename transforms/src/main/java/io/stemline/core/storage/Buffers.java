package io.stemline.core.storage;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.WritableByteChannel;

/** Writes complete buffers. A channel may accept only part of a buffer in one call. */
public final class Buffers {
  private Buffers() {}

  /** Writes the remaining content of {@code bytes}. */
  public static void drain(ByteBuffer bytes, WritableByteChannel channel) throws IOException {
    while (bytes.hasRemaining()) {
      channel.write(bytes);
    }
  }
}
