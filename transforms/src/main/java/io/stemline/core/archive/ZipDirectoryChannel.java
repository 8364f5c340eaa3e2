package io.stemline.core.archive;

import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.ChannelRange;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of a ZIP file, for the parser of its directory. The parser holds the directory in
 * memory, so this channel limits what it can read. It also buffers, because the parser searches
 * backwards one byte at a time, and each step would be a request on S3.
 */
final class ZipDirectoryChannel extends ChannelRange {
  private static final int WINDOW_BYTES = 1 << 17;
  private static final int MAX_DIRECTORY_BYTES = 48 << 20;
  private static final int RECORD_SIGNATURE = 0x504b0102;

  private final ByteBuffer window = ByteBuffer.allocate(WINDOW_BYTES).limit(0);
  private long windowStart = Long.MAX_VALUE;
  private long bytesRead;
  private long lastRecord = -1;
  private int records;
  private @Nullable IOException error;

  ZipDirectoryChannel(SeekableByteChannel source, long bytes) {
    super(source, 0, bytes);
  }

  /** Throws the storage error or the exceeded limit that stopped the parser, if there was one. */
  void rethrowError() throws IOException {
    if (error != null) {
      throw error;
    }
  }

  @Override
  public int read(ByteBuffer target) throws IOException {
    long from = position();
    if (from >= size()) {
      return -1;
    }
    try {
      // A record's signature must not be split between two windows, or it would not be counted.
      if (from < windowStart
          || Math.min(from + Integer.BYTES, size()) > windowStart + window.limit()) {
        fill(from < windowStart ? Math.max(0, from - WINDOW_BYTES / 2) : from);
      }
      int start = (int) (from - windowStart);
      int count = Math.min(target.remaining(), window.limit() - start);
      requireWithinLimits(start, count);
      target.put(window.slice(start, count));
      position(from + count);
      return count;
    } catch (IOException e) {
      error = e;
      throw e;
    }
  }

  private void fill(long start) throws IOException {
    windowStart = start;
    position(start);
    window.clear().limit((int) Math.min(WINDOW_BYTES, size() - start));
    while (window.hasRemaining()) {
      if (super.read(window) < 0) {
        throw new EOFException("the archive changed while it was being read");
      }
    }
  }

  /**
   * Counts the records as they are read, because the count that the archive states may be false.
   */
  private void requireWithinLimits(int start, int count) throws TrackException {
    if (count == Integer.BYTES
        && window.getInt(start) == RECORD_SIGNATURE
        && windowStart + start > lastRecord) {
      lastRecord = windowStart + start;
      if (++records > ArchiveIndex.MAX_MEMBERS) {
        throw ArchiveIndex.tooManyMembers();
      }
    }
    bytesRead += count;
    if (bytesRead > MAX_DIRECTORY_BYTES) {
      throw new TrackException(
          ErrorCode.LIMIT_EXCEEDED, "the ZIP archive's directory exceeds the limit of 48 MiB");
    }
  }
}
