package io.stemline.audio.container;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import org.jspecify.annotations.Nullable;

/** Random access to a channel. A cached window serves the small reads that headers need. */
public final class FileBytes {
  private static final int WINDOW_BYTES = 1 << 16;
  private static final int MAX_CACHED_BYTES = 16 << 20;

  private final SeekableByteChannel channel;
  private final long size;
  private ByteBuffer window = ByteBuffer.allocate(WINDOW_BYTES).limit(0);
  private long windowStart;
  private long channelPosition = -1;
  private @Nullable IOException failure;

  public FileBytes(SeekableByteChannel channel) throws IOException {
    this.channel = channel;
    this.size = channel.size();
  }

  public long size() {
    return size;
  }

  /** Caches a small file in memory, so that a second pass does not read from storage again. */
  public void cacheIfSmall() throws IOException {
    if (size <= MAX_CACHED_BYTES && window.limit() < size) {
      ByteBuffer whole = ByteBuffer.allocate((int) size);
      read(0, whole);
      window = whole.flip();
      windowStart = 0;
    }
  }

  /**
   * Fills {@code target}, stopping at the end of the file, and returns the number of bytes read.
   */
  public int read(long position, ByteBuffer target) throws IOException {
    int before = target.position();
    long next = position;
    if (next >= windowStart && next < windowStart + window.limit()) {
      int from = (int) (next - windowStart);
      int count = Math.min(target.remaining(), window.limit() - from);
      target.put(window.array(), from, count);
      next += count;
    }
    readChannel(next, target);
    return target.position() - before;
  }

  /** Whether {@code e} is an I/O error from the channel, rather than a problem with the content. */
  public boolean hasThrown(IOException e) {
    return e.equals(failure);
  }

  private void readChannel(long position, ByteBuffer target) throws IOException {
    if (position >= size || !target.hasRemaining()) {
      return;
    }
    try {
      if (position != channelPosition) {
        channel.position(position);
        channelPosition = position;
      }
      while (target.hasRemaining() && channelPosition < size) {
        int count = channel.read(target);
        if (count < 0) {
          throw new EOFException(
              "the file ended after " + channelPosition + " of " + size + " bytes");
        }
        channelPosition += count;
      }
    } catch (IOException e) {
      failure = e;
      throw e;
    }
  }

  /** The unsigned byte at {@code position}, or 0 past the end. */
  public int at(long position) throws IOException {
    if (position >= size) {
      return 0;
    }
    if (position < windowStart || position >= windowStart + window.limit()) {
      windowStart = position;
      readChannel(position, window.clear());
      window.flip();
    }
    return window.get((int) (position - windowStart)) & 0xff;
  }

  /** The unsigned little-endian 32-bit integer at {@code position}. */
  public long uint32(long position) throws IOException {
    long value = 0;
    for (int i = 0; i < 4; i++) {
      value |= (long) at(position + i) << (8 * i);
    }
    return value;
  }

  public boolean matches(long position, String ascii) throws IOException {
    for (int i = 0; i < ascii.length(); i++) {
      if (at(position + i) != ascii.charAt(i)) {
        return false;
      }
    }
    return true;
  }

  /**
   * Whether an ID3 or APE tag starts at {@code position}. Taggers add these to any audio format.
   */
  public boolean isTag(long position) throws IOException {
    return matches(position, "ID3") || matches(position, "TAG") || matches(position, "APETAGEX");
  }
}
