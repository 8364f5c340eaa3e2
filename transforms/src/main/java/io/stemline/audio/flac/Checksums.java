package io.stemline.audio.flac;

import java.nio.ByteBuffer;

/**
 * The CRC-8 of a FLAC frame's header and the CRC-16 of the whole frame. Each method consumes the
 * remaining bytes of its buffer.
 */
final class Checksums {
  private static final int HEADER_POLYNOMIAL = 0x07;
  private static final int FRAME_POLYNOMIAL = 0x8005;

  /** At {@code 256 * n + b}: the checksum of the byte b, followed by n zero bytes. */
  private static final char[] TABLE = new char[256 * Long.BYTES];

  static {
    for (int i = 0; i < TABLE.length; i++) {
      TABLE[i] = (char) shifted(i < 256 ? i << 8 : TABLE[i - 256], FRAME_POLYNOMIAL, 16);
    }
  }

  private Checksums() {}

  static int ofHeader(ByteBuffer bytes) {
    int sum = 0;
    while (bytes.hasRemaining()) {
      sum = shifted(sum ^ bytes.get(), HEADER_POLYNOMIAL, 8);
    }
    return sum;
  }

  static int ofFrame(ByteBuffer bytes) {
    int sum = 0;
    while (bytes.remaining() >= Long.BYTES) {
      long word = bytes.getLong() ^ ((long) sum << 48);
      sum = 0;
      for (int n = 0; n < Long.BYTES; n++) {
        sum ^= TABLE[256 * n + ((int) (word >>> (8 * n)) & 0xff)];
      }
    }
    while (bytes.hasRemaining()) {
      sum = ((sum << 8) & 0xffff) ^ TABLE[(sum >>> 8) ^ (bytes.get() & 0xff)];
    }
    return sum;
  }

  /** Advances the polynomial division by eight bits, for a remainder of {@code width} bits. */
  private static int shifted(int remainder, int polynomial, int width) {
    int rest = remainder;
    for (int bit = 0; bit < Byte.SIZE; bit++) {
      rest = (rest << 1) ^ (((rest >>> (width - 1)) & 1) * polynomial);
    }
    return rest & ((1 << width) - 1);
  }
}
