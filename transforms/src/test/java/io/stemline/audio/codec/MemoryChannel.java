package io.stemline.audio.codec;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import org.jspecify.annotations.Nullable;

/** A file of fixed size in memory. It gives few bytes at a time, and can be told to fail. */
final class MemoryChannel implements SeekableByteChannel {
  private static final int MOST_BYTES_AT_ONCE = 1000;

  private final byte[] bytes;
  private long position;
  private long bytesRead;
  private boolean open = true;
  private @Nullable IOException failure;
  private long failingFrom;

  MemoryChannel(byte[] bytes) {
    this.bytes = bytes;
  }

  MemoryChannel failingFrom(long position, IOException failure) {
    this.failingFrom = position;
    this.failure = failure;
    return this;
  }

  private int available(ByteBuffer buffer) throws IOException {
    if (failure != null && position >= failingFrom) {
      throw failure;
    }
    return (int) Math.min(Math.min(buffer.remaining(), MOST_BYTES_AT_ONCE), size() - position);
  }

  @Override
  public int read(ByteBuffer target) throws IOException {
    if (position >= size()) {
      return -1;
    }
    int count = available(target);
    target.put(bytes, (int) position, count);
    position += count;
    bytesRead += count;
    return count;
  }

  long bytesRead() {
    return bytesRead;
  }

  @Override
  public int write(ByteBuffer source) throws IOException {
    int count = available(source);
    source.get(bytes, (int) position, count);
    position += count;
    return count;
  }

  @Override
  public long position() {
    return position;
  }

  @Override
  public SeekableByteChannel position(long next) {
    position = next;
    return this;
  }

  @Override
  public long size() {
    return bytes.length;
  }

  @Override
  public SeekableByteChannel truncate(long size) {
    throw new UnsupportedOperationException("the size is fixed");
  }

  @Override
  public boolean isOpen() {
    return open;
  }

  @Override
  public void close() {
    open = false;
  }
}
