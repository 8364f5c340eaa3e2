package io.stemline.catalog.text;

import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;

/** A window that slides over encoded text and shows its code units without decoding them. */
final class TextWindow {
  static final int END = -1;
  private static final int FIRST_BYTES = 1 << 16;

  private final InputStream in;
  private final int unitBytes;
  private final boolean bigEndian;
  private byte[] buffer = new byte[FIRST_BYTES];
  private int start;
  private int limit;
  private long position;

  /** {@code position} is the stream's current byte offset in its file. */
  TextWindow(InputStream in, TextEncoding encoding, long position) {
    this.in = in;
    this.unitBytes = encoding.unitBytes();
    this.bigEndian = encoding.bigEndian();
    this.position = position;
  }

  /** Where in the file the window starts. */
  long position() {
    return position;
  }

  /** The code unit at {@code index} in the window, or {@link #END}. */
  int at(int index) throws IOException {
    int offset = index * unitBytes;
    if (start + offset + unitBytes > limit && !fill(offset + unitBytes)) {
      // Half a unit at the end belongs to the last line, which then fails to decode.
      return start + offset < limit ? '\uFFFD' : END;
    }
    int unit = 0;
    for (int i = 0; i < unitBytes; i++) {
      unit = (unit << 8) | (buffer[start + offset + (bigEndian ? i : unitBytes - 1 - i)] & 0xFF);
    }
    return unit & Integer.MAX_VALUE;
  }

  /** The bytes of the first units, which must already have been read with {@link #at}. */
  byte[] bytes(int units) {
    return Arrays.copyOfRange(buffer, start, Math.min(limit, start + units * unitBytes));
  }

  /** Moves past units that have already been read with {@link #at}. */
  void advance(int units) {
    int bytes = Math.min(limit - start, units * unitBytes);
    start += bytes;
    position += bytes;
  }

  private boolean fill(int bytes) throws IOException {
    byte[] target = bytes * 2 > buffer.length ? new byte[bytes * 4] : buffer;
    System.arraycopy(buffer, start, target, 0, limit - start);
    buffer = target;
    limit -= start;
    start = 0;
    limit += in.readNBytes(buffer, limit, buffer.length - limit);
    return limit >= bytes;
  }
}
