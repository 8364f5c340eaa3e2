package io.stemline.core.storage;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.core.ResponseInputStream;
import software.amazon.awssdk.services.s3.model.GetObjectRequest;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.S3Exception;

/**
 * Reads one version of an S3 object. The first GET is sent by the first call of {@link #read} or
 * {@link #size}. It starts at the channel's position, and returns the object's size and ETag. A
 * long seek or a broken connection causes another GET, which must return the same ETag.
 */
final class S3Channel implements SeekableByteChannel {
  /**
   * The first bytes of an object are cached, because decoders seek back to them. A small object is
   * cached completely.
   */
  private static final int HEAD_BYTES = 1 << 20;

  /** Reading and discarding up to this many bytes is cheaper than a new request. */
  private static final int SKIP_BYTES = 1 << 19;

  private final S3Bucket bucket;
  private final Location file;
  private final long end;
  private long size = -1;
  private @Nullable String etag;
  private byte[] head = new byte[0];
  private byte[] buffer = new byte[0];
  private int headFilled;
  private long position;
  private @Nullable ResponseInputStream<GetObjectResponse> body;
  private long bodyPosition;
  private boolean closed;

  S3Channel(S3Bucket bucket, Location file) {
    this(bucket, file, Long.MAX_VALUE);
  }

  /** A channel that treats the object as if it ended before the offset {@code end}. */
  S3Channel(S3Bucket bucket, Location file, long end) {
    this.end = end;
    this.bucket = bucket;
    this.file = file;
  }

  @Override
  public synchronized int read(ByteBuffer target) throws IOException {
    requireOpen();
    if (position >= size()) {
      return -1;
    }
    if (!target.hasRemaining()) {
      return 0;
    }
    while (position >= headFilled
        && headFilled < head.length
        && (position == headFilled || size <= HEAD_BYTES)) {
      headFilled += fetch(headFilled, head, headFilled, head.length - headFilled);
    }
    int count;
    if (position < headFilled) {
      count = (int) Math.min(target.remaining(), headFilled - position);
      target.put(head, (int) position, count);
    } else {
      count = fetch(position, buffer, 0, Math.min(target.remaining(), buffer.length));
      target.put(buffer, 0, count);
    }
    position += count;
    return count;
  }

  @Override
  public synchronized long position() throws IOException {
    requireOpen();
    return position;
  }

  @Override
  public synchronized SeekableByteChannel position(long newPosition) throws IOException {
    requireOpen();
    if (newPosition < 0) {
      throw new IllegalArgumentException("a negative position: " + newPosition);
    }
    position = newPosition;
    return this;
  }

  @Override
  public synchronized long size() throws IOException {
    if (size < 0) {
      requireOpen();
      var first = bucket.call(file, () -> firstGet(position));
      body = first;
      // A reply without a Content-Range header contains the whole object.
      bodyPosition = first.response().contentRange() == null ? 0 : position;
      size = bodyPosition + first.response().contentLength();
      etag = first.response().eTag();
      head = new byte[bodyPosition == 0 ? (int) Math.min(size, HEAD_BYTES) : 0];
      buffer = new byte[(int) Math.min(size, 1 << 16)];
    }
    return size;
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
  public synchronized boolean isOpen() {
    return !closed;
  }

  @Override
  public synchronized void close() {
    closed = true;
    dropBody();
  }

  private GetObjectRequest.Builder request() {
    return bucket.requests().newGetObjectRequestBuilder(S3Bucket.keyOf(file));
  }

  private String rangeFrom(long from) {
    return "bytes=" + from + "-" + (end == Long.MAX_VALUE ? "" : Long.toString(end - 1));
  }

  private ResponseInputStream<GetObjectResponse> firstGet(long from) {
    try {
      String range = from == 0 && end == Long.MAX_VALUE ? null : rangeFrom(from);
      return bucket.client().getObject(request().range(range).build());
    } catch (S3Exception e) {
      // Status 416 means that the position is at or past the end. The size is still needed.
      if (from > 0 && e.statusCode() == 416) {
        return bucket.client().getObject(request().build());
      }
      throw e;
    }
  }

  /** Reads at least one byte from the object's offset {@code from}. */
  private int fetch(long from, byte[] into, int offset, int maxBytes) throws IOException {
    try {
      return bucket.call(
          file,
          () -> {
            try {
              int count = bodyAt(from).read(into, offset, maxBytes);
              if (count < 0) {
                throw new EOFException("the reply ends early");
              }
              bodyPosition += count;
              return count;
            } catch (IOException | RuntimeException e) {
              dropBody();
              throw e;
            }
          });
    } catch (NoSuchFileException e) {
      throw changed();
    }
  }

  private InputStream bodyAt(long from) throws IOException {
    if (body != null && from >= bodyPosition && from - bodyPosition <= SKIP_BYTES) {
      body.skipNBytes(from - bodyPosition);
      bodyPosition = from;
      return body;
    }
    dropBody();
    try {
      body = bucket.client().getObject(request().range(rangeFrom(from)).ifMatch(etag).build());
    } catch (S3Exception e) {
      if (e.statusCode() == 412 || e.statusCode() == 416) {
        throw changed();
      }
      throw e;
    }
    bodyPosition = from;
    // Some stores ignore a condition or a range.
    GetObjectResponse reply = body.response();
    if (!Objects.equals(etag, reply.eTag()) || reply.contentLength() != size - from) {
      throw changed();
    }
    return body;
  }

  /** A plain FileSystemException is transient: opening the file again reads the new version. */
  private FileSystemException changed() {
    return new FileSystemException(file.uri(), null, "it changed while it was being read");
  }

  private void dropBody() {
    if (body == null) {
      return;
    }
    // Without abort, close would download the rest of the object in order to reuse the connection.
    if (bodyPosition < size) {
      body.abort();
    }
    try {
      body.close();
    } catch (IOException | RuntimeException e) {
      body.abort();
    }
    body = null;
  }

  private void requireOpen() throws ClosedChannelException {
    if (closed) {
      throw new ClosedChannelException();
    }
  }
}
