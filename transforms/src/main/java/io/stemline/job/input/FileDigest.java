package io.stemline.job.input;

import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.SeekableByteChannel;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.DoubleConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The SHA-256 of one version of a file. It takes the bytes that decoders read anyway, so that only
 * the rest of the file has to be fetched for it. Thread-safe.
 */
final class FileDigest {
  private static final int BUFFER_BYTES = 1 << 16;

  /** A decoder that skips up to this many bytes, such as a tag, does not interrupt the hashing. */
  private static final int MAX_GAP_BYTES = 1 << 19;

  /** The data rate of CD audio, at which hashed bytes extend a track's timeout. */
  private static final double BYTES_PER_SECOND = 176_400;

  private final MessageDigest digest = Sha256.newDigest();
  private final Lock finishing = new ReentrantLock();
  private long hashedBytes;
  private long size = -1;
  private @Nullable String sha256;

  /** Returns a channel with the same content, whose reads also feed this digest. */
  SeekableByteChannel watch(SeekableByteChannel channel) {
    return new Tee(channel);
  }

  /** Reads the part of the file that no decoder has read, and returns the hash. */
  String finish(Storage storage, StoredFile file, DoubleConsumer onSeconds) throws IOException {
    try {
      finishing.lockInterruptibly();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while another track hashed the file");
    }
    try {
      if (!isComplete()) {
        try (SeekableByteChannel rest =
            watch(
                file.packing() == null
                    ? storage.openLazily(file.location())
                    : storage.open(file))) {
          rest.position(hashedBytes());
          ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES);
          while (rest.read(buffer.clear()) >= 0) {
            onSeconds.accept(rest.position() / BYTES_PER_SECOND);
          }
        }
      }
      return result();
    } finally {
      finishing.unlock();
    }
  }

  private synchronized boolean isComplete() {
    return sha256 != null || hashedBytes == size;
  }

  private synchronized long hashedBytes() {
    return hashedBytes;
  }

  private synchronized String result() {
    if (sha256 == null) {
      sha256 = HexFormat.of().formatHex(digest.digest());
    }
    return sha256;
  }

  private synchronized void offer(long position, ByteBuffer bytes, long fileSize) {
    size = fileSize;
    long known = hashedBytes - position;
    if (sha256 == null && known >= 0 && known < bytes.remaining()) {
      hashedBytes = position + bytes.remaining();
      digest.update(bytes.position(bytes.position() + (int) known));
    }
  }

  private final class Tee implements SeekableByteChannel {
    private final SeekableByteChannel channel;

    Tee(SeekableByteChannel channel) {
      this.channel = channel;
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
      long position = channel.position();
      long from = hashedBytes();
      if (position > from && position - from <= MAX_GAP_BYTES) {
        ByteBuffer gap = ByteBuffer.allocate((int) (position - from));
        channel.position(from);
        for (int count = 0; count >= 0 && gap.hasRemaining(); ) {
          count = readAndHash(gap);
        }
        channel.position(position);
      }
      return readAndHash(target);
    }

    private int readAndHash(ByteBuffer target) throws IOException {
      long position = channel.position();
      int start = target.position();
      int count = channel.read(target);
      if (count > 0) {
        offer(position, target.slice(start, count), channel.size());
      }
      return count;
    }

    @Override
    public long position() throws IOException {
      return channel.position();
    }

    @Override
    public SeekableByteChannel position(long newPosition) throws IOException {
      channel.position(newPosition);
      return this;
    }

    @Override
    public long size() throws IOException {
      return channel.size();
    }

    @Override
    public int write(ByteBuffer source) {
      throw new NonWritableChannelException();
    }

    @Override
    public SeekableByteChannel truncate(long newSize) {
      throw new NonWritableChannelException();
    }

    @Override
    public boolean isOpen() {
      return channel.isOpen();
    }

    @Override
    public void close() throws IOException {
      channel.close();
    }
  }
}
