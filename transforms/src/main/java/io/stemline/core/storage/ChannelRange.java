package io.stemline.core.storage;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.SeekableByteChannel;

/** A range of another channel's bytes, as a read-only channel. Closing it closes the other one. */
public class ChannelRange implements SeekableByteChannel {
  private final SeekableByteChannel source;
  private final long offset;
  private final long length;
  private long position;

  public ChannelRange(SeekableByteChannel source, long offset, long length) {
    this.source = source;
    this.offset = offset;
    this.length = length;
  }

  @Override
  public int read(ByteBuffer target) throws IOException {
    if (position >= length) {
      return -1;
    }
    int wanted = (int) Math.min(target.remaining(), length - position);
    int count = source.position(offset + position).read(target.slice(target.position(), wanted));
    if (count > 0) {
      target.position(target.position() + count);
      position += count;
    }
    return count;
  }

  @Override
  public long position() {
    return position;
  }

  @Override
  public SeekableByteChannel position(long newPosition) {
    if (newPosition < 0) {
      throw new IllegalArgumentException("a negative position: " + newPosition);
    }
    position = newPosition;
    return this;
  }

  @Override
  public long size() {
    return length;
  }

  @Override
  public int write(ByteBuffer bytes) {
    throw new NonWritableChannelException();
  }

  @Override
  public SeekableByteChannel truncate(long newSize) {
    throw new NonWritableChannelException();
  }

  @Override
  public boolean isOpen() {
    return source.isOpen();
  }

  @Override
  public void close() throws IOException {
    source.close();
  }
}
