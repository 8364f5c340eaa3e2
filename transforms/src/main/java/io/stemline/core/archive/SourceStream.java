package io.stemline.core.archive;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import org.jspecify.annotations.Nullable;

/**
 * The stored bytes that a parser reads. It keeps a storage error apart from the parser's own
 * errors, because only the latter mean that the archive is damaged.
 */
final class SourceStream extends InputStream {
  private final InputStream source;
  private long position;
  private long limit = Long.MAX_VALUE;
  private @Nullable IOException storageError;

  SourceStream(SeekableByteChannel channel) {
    source = new BufferedInputStream(Channels.newInputStream(channel), 1 << 16);
  }

  long position() {
    return position;
  }

  /** Makes a read fail once it goes more than {@code bytes} past the current position. */
  void allow(long bytes) {
    limit = position + bytes;
  }

  void rethrowStorageError() throws IOException {
    if (storageError != null) {
      throw storageError;
    }
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    if (position > limit) {
      throw new IOException("a header is too long");
    }
    try {
      int count = source.read(into, offset, length);
      position += Math.max(0, count);
      return count;
    } catch (IOException e) {
      storageError = e;
      throw e;
    }
  }

  @Override
  public void close() throws IOException {
    source.close();
  }
}
