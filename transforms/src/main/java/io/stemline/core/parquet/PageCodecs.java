package io.stemline.core.parquet;

import io.airlift.compress.Decompressor;
import io.airlift.compress.lz4.Lz4Decompressor;
import io.airlift.compress.lz4.Lz4HadoopStreams;
import io.airlift.compress.lzo.LzoHadoopStreams;
import io.airlift.compress.snappy.SnappyDecompressor;
import io.airlift.compress.zstd.ZstdInputStream;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.compressors.lz4.BlockLZ4CompressorInputStream;
import org.apache.commons.compress.compressors.snappy.SnappyCompressorInputStream;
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
        return BytesInput.from(decompressExactly(codec, page.toInputStream(), bytes));
      }

      @Override
      public void decompress(ByteBuffer page, int compressedBytes, ByteBuffer target, int bytes)
          throws IOException {
        BytesInput compressed = BytesInput.from(page.slice(page.position(), compressedBytes));
        target.put(decompress(compressed, bytes).toInputStream().readAllBytes());
      }

      @Override
      public void release() {
        // Nothing is held between pages.
      }
    };
  }

  static byte[] decompressExactly(CompressionCodecName codec, InputStream page, int bytes)
      throws IOException {
    byte[] decompressed = bytes == 0 ? new byte[0] : decompressPage(codec, page, bytes);
    if (decompressed.length != bytes) {
      throw new IOException("a page does not have its stated size");
    }
    return decompressed;
  }

  /** Streams a large page. Only the legacy codecs LZ4 and LZO hold the whole page in memory. */
  static InputStream decompressing(CompressionCodecName codec, InputStream page, int bytes)
      throws IOException {
    return switch (codec) {
      case UNCOMPRESSED -> page;
      // Snappy's writers compress blocks of 64 KiB, so no copy reaches further back.
      case SNAPPY -> new SnappyCompressorInputStream(new BufferedInputStream(page), 1 << 16);
      case LZ4_RAW -> new BlockLZ4CompressorInputStream(new BufferedInputStream(page));
      case GZIP -> new GZIPInputStream(page);
      case ZSTD -> new ZstdInputStream(page);
      case BROTLI -> new BrotliInputStream(page);
      case LZ4, LZO -> new ByteArrayInputStream(decompressPage(codec, page, bytes));
    };
  }

  private static byte[] decompressPage(CompressionCodecName codec, InputStream page, int bytes)
      throws IOException {
    return switch (codec) {
      case UNCOMPRESSED, GZIP, ZSTD, BROTLI -> stream(decompressing(codec, page, bytes), bytes);
      case SNAPPY -> block(new SnappyDecompressor(), page, bytes);
      case LZ4_RAW -> block(new Lz4Decompressor(), page, bytes);
      case LZ4 -> legacyLz4(page.readAllBytes(), bytes);
      case LZO -> stream(new LzoHadoopStreams(bytes).createInputStream(page), bytes);
    };
  }

  /**
   * Reads the legacy LZ4 codec. Hadoop starts a page with its length. fastparquet writes a raw
   * block, whose first bytes look like a huge length.
   */
  private static byte[] legacyLz4(byte[] compressed, int bytes) throws IOException {
    InputStream page = new ByteArrayInputStream(compressed);
    boolean framed =
        compressed.length > Long.BYTES
            && Integer.toUnsignedLong(ByteBuffer.wrap(compressed).getInt()) <= bytes;
    return framed
        ? stream(new Lz4HadoopStreams(bytes).createInputStream(page), bytes)
        : block(new Lz4Decompressor(), page, bytes);
  }

  /** Reads past the stated end, where a codec verifies its checksum. */
  private static byte[] stream(InputStream decompressing, int bytes) throws IOException {
    try (decompressing) {
      return decompressing.readNBytes(bytes + 1);
    }
  }

  private static byte[] block(Decompressor codec, InputStream page, int bytes) throws IOException {
    byte[] compressed = page.readAllBytes();
    byte[] decompressed = new byte[bytes];
    int count = codec.decompress(compressed, 0, compressed.length, decompressed, 0, bytes);
    return count == bytes ? decompressed : Arrays.copyOf(decompressed, count);
  }

  @Override
  public BytesInputCompressor getCompressor(CompressionCodecName codec) {
    return this;
  }

  @Override
  public BytesInput compress(BytesInput page) throws IOException {
    ByteArrayOutputStream compressed = new ByteArrayOutputStream();
    try (GZIPOutputStream gzip = new GZIPOutputStream(compressed)) {
      page.writeAllTo(gzip);
    }
    return BytesInput.from(compressed);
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
