package io.stemline.catalog.text;

import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Unpacks gzip as far as it is sound, then ends and keeps the reason. A failure of the storage
 * beneath is thrown instead, since another attempt may read it all.
 */
final class GzipText extends InputStream {
  /** Manifests of long, nearly equal rows reach about 250; gzip itself ends at 1,030. */
  static final int MAX_EXPANSION = 500;

  static final long FREE_BYTES = 16L << 20;
  static final String TOO_LARGE = "it unpacks to more than " + MAX_EXPANSION + " times its size";

  private final Packed packed;
  private final long maxBytes;
  private @Nullable GzipCompressorInputStream gzip;
  private long bytes;
  private @Nullable String damage;

  GzipText(InputStream in, long packedBytes) {
    this.packed = new Packed(in);
    this.maxBytes = Math.max(FREE_BYTES, MAX_EXPANSION * packedBytes);
  }

  /** Why the text ended early, as a clause. */
  @Nullable String damage() {
    return damage;
  }

  /** Whether what was read so far is past the limit, as the whole is then likely to be. */
  boolean expandsTooFast() {
    return gzip != null && bytes >= FREE_BYTES && bytes > MAX_EXPANSION * gzip.getCompressedCount();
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
        // The JDK's reader takes a damaged second member for the end of the file.
        gzip =
            GzipCompressorInputStream.builder()
                .setInputStream(packed)
                .setDecompressConcatenated(true)
                .get();
      }
      count = gzip.read(target, offset, (int) Math.min(length, maxBytes + 1 - bytes));
    } catch (IOException | IllegalArgumentException e) {
      if (packed.fault != null) {
        throw packed.fault;
      }
      damage =
          e instanceof EOFException
              ? "its gzip data is cut short"
              : "its gzip data is damaged, perhaps in earlier rows too";
      // What the failed call had already unpacked is in the target.
      count = gzip == null ? 0 : (int) (gzip.getBytesRead() - bytes);
    }
    bytes += Math.max(0, count);
    return damage != null && count == 0 ? -1 : count;
  }

  @Override
  public void close() throws IOException {
    (gzip == null ? packed : gzip).close();
  }

  private static final class Packed extends FilterInputStream {
    private @Nullable IOException fault;

    Packed(InputStream in) {
      super(in);
    }

    // The reader buffers its input, so no other method is called.
    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
      try {
        return super.read(target, offset, length);
      } catch (IOException e) {
        fault = e;
        throw e;
      }
    }

    @Override
    public int available() {
      return 0;
    }
  }
}
