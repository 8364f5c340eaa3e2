package io.stemline.core.parquet;

import io.airlift.compress.Decompressor;
import io.airlift.compress.lz4.Lz4Decompressor;
import io.airlift.compress.lz4.Lz4HadoopStreams;
import io.airlift.compress.lzo.LzoHadoopStreams;
import io.airlift.compress.snappy.SnappyDecompressor;
import io.airlift.compress.zstd.ZstdInputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.compression.CompressionCodecFactory;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.brotli.dec.BrotliInputStream;

/**
 * Pure Java codecs for Parquet pages. Pages are read in every codec of the format, including three
 * that the Parquet library lacks. Pages are written with the JDK's gzip, because the library's
 * codecs first start Hadoop's codec pool or extract a native library, which takes longer than
 * writing a small table.
 */
final class PageCodecs
    implements CompressionCodecFactory, CompressionCodecFactory.BytesInputCompressor {
  @Override
  public BytesInputDecompressor getDecompressor(CompressionCodecName codec) {
    return new BytesInputDecompressor() {
      @Override
      public BytesInput decompress(BytesInput page, int bytes) throws IOException {
        if (codec == CompressionCodecName.UNCOMPRESSED) {
          return page;
        }
        byte[] unpacked = bytes == 0 ? new byte[0] : unpack(codec, page.toInputStream(), bytes);
        if (unpacked.length != bytes) {
          throw new IOException("a page does not have its stated size");
        }
        return BytesInput.from(unpacked);
      }

      @Override
      public void decompress(ByteBuffer page, int packedBytes, ByteBuffer target, int bytes)
          throws IOException {
        BytesInput packed = BytesInput.from(page.slice(page.position(), packedBytes));
        target.put(decompress(packed, bytes).toInputStream().readAllBytes());
      }

      @Override
      public void release() {
        // Nothing is held between pages.
      }
    };
  }

  private static byte[] unpack(CompressionCodecName codec, InputStream page, int bytes)
      throws IOException {
    return switch (codec) {
      case UNCOMPRESSED -> stream(page, bytes);
      case SNAPPY -> block(new SnappyDecompressor(), page, bytes);
      case LZ4_RAW -> block(new Lz4Decompressor(), page, bytes);
      case GZIP -> stream(new GZIPInputStream(page), bytes);
      case ZSTD -> stream(new ZstdInputStream(page), bytes);
      case BROTLI -> stream(new BrotliInputStream(page), bytes);
      case LZ4 -> oldLz4(page.readAllBytes(), bytes);
      case LZO -> stream(new LzoHadoopStreams(bytes).createInputStream(page), bytes);
    };
  }

  /**
   * Hadoop starts a page with a length, and fastparquet with a bare block, which reads as a huge
   * one.
   */
  private static byte[] oldLz4(byte[] packed, int bytes) throws IOException {
    InputStream page = new ByteArrayInputStream(packed);
    boolean framed =
        packed.length > Long.BYTES
            && Integer.toUnsignedLong(ByteBuffer.wrap(packed).getInt()) <= bytes;
    return framed
        ? stream(new Lz4HadoopStreams(bytes).createInputStream(page), bytes)
        : block(new Lz4Decompressor(), page, bytes);
  }

  /** Reads past the stated end, where a codec verifies its checksum. */
  private static byte[] stream(InputStream unpacking, int bytes) throws IOException {
    try (unpacking) {
      return unpacking.readNBytes(bytes + 1);
    }
  }

  private static byte[] block(Decompressor codec, InputStream page, int bytes) throws IOException {
    byte[] packed = page.readAllBytes();
    byte[] unpacked = new byte[bytes];
    int count = codec.decompress(packed, 0, packed.length, unpacked, 0, bytes);
    return count == bytes ? unpacked : Arrays.copyOf(unpacked, count);
  }

  @Override
  public BytesInputCompressor getCompressor(CompressionCodecName codec) {
    return this;
  }

  @Override
  public BytesInput compress(BytesInput page) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (GZIPOutputStream gzip = new GZIPOutputStream(packed)) {
      page.writeAllTo(gzip);
    }
    return BytesInput.from(packed);
  }

  @Override
  public CompressionCodecName getCodecName() {
    return CompressionCodecName.GZIP;
  }

  @Override
  public void release() {
    // Nothing is held between pages.
  }
}
