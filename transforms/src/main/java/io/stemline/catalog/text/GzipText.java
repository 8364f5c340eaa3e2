package io.stemline.catalog.text;

import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Decompresses gzip up to the first damage, then ends the stream and records the reason. A storage
 * error is thrown instead, because a retry may succeed.
 */
final class GzipText extends InputStream {
  /**
   * The highest accepted compression ratio. Manifests with long, similar rows reach about 250, and
   * gzip's maximum is about 1,030.
   */
  static final int MAX_EXPANSION = 500;

  static final long ALWAYS_ALLOWED_BYTES = 16L << 20;
  static final String TOO_LARGE = "it unpacks to more than " + MAX_EXPANSION + " times its size";

  private final CompressedInput compressed;
  private final long maxBytes;
  private @Nullable GzipCompressorInputStream gzip;
  private long bytes;
  private @Nullable String damage;

  GzipText(InputStream in, long compressedBytes) {
    this.compressed = new CompressedInput(in);
    this.maxBytes = Math.max(ALWAYS_ALLOWED_BYTES, MAX_EXPANSION * compressedBytes);
  }

  /** Why the text ended early, as a clause. */
  @Nullable String damage() {
    return damage;
  }

  /**
   * Whether the data read so far exceeds the ratio limit, in which case the whole file probably
   * does.
   */
  boolean expandsTooFast() {
    return gzip != null
        && bytes >= ALWAYS_ALLOWED_BYTES
        && bytes > MAX_EXPANSION * gzip.getCompressedCount();
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return readNBytes(one, 0, 1) == 1 ? one[0] & 0xFF : -1;
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    if (damage == null && bytes > maxBytes) {
      damage = TOO_LARGE;
    }
    if (damage != null) {
      return -1;
    }
    int count;
    try {
      if (gzip == null) {
        // The JDK's reader mistakes a damaged second member for the end of the file.
        gzip =
            GzipCompressorInputStream.builder()
                .setInputStream(compressed)
                .setDecompressConcatenated(true)
                .get();
      }
      count = gzip.read(target, offset, (int) Math.min(length, maxBytes + 1 - bytes));
    } catch (IOException | IllegalArgumentException e) {
      if (compressed.error != null) {
        throw compressed.error;
      }
      damage =
          e instanceof EOFException
              ? "its gzip data is truncated"
              : "its gzip data is damaged, perhaps in earlier rows too";
      // What the failed call had already unpacked is in the target.
      count = gzip == null ? 0 : (int) (gzip.getBytesRead() - bytes);
    }
    bytes += Math.max(0, count);
    return damage != null && count == 0 ? -1 : count;
  }

  @Override
  public void close() throws IOException {
    (gzip == null ? compressed : gzip).close();
  }

  private static final class CompressedInput extends FilterInputStream {
    private @Nullable IOException error;

    CompressedInput(InputStream in) {
      super(in);
    }

    // The reader buffers its input, so no other method is called.
    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
      try {
        return super.read(target, offset, length);
      } catch (IOException e) {
        error = e;
        throw e;
      }
    }

    @Override
    public int available() {
      return 0;
    }
  }
}
