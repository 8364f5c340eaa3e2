package io.stemline.core.parquet;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import org.apache.commons.io.input.BoundedInputStream;
import org.apache.commons.io.input.CloseShieldInputStream;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.page.DataPage;
import org.apache.parquet.column.page.DataPageV1;
import org.apache.parquet.column.page.DataPageV2;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.page.PageReader;
import org.apache.parquet.format.DataPageHeader;
import org.apache.parquet.format.DataPageHeaderV2;
import org.apache.parquet.format.DictionaryPageHeader;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.Util;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.jspecify.annotations.Nullable;

/**
 * Reads the pages of one column chunk from a stream. The Parquet library's own reader holds the
 * whole chunk in memory, and PyArrow often puts hundreds of recordings into a single page. Here, a
 * large page is decompressed to a scratch file and mapped.
 */
final class StreamedPages implements PageReader {
  private static final int HEAP_PAGE_BYTES = 4 << 20;

  private final InputStream chunk;
  private final CompressionCodecName codec;
  private final long values;
  private final ScratchFile largePages;
  private @Nullable PageHeader next;

  StreamedPages(
      InputStream chunk, CompressionCodecName codec, long values, ScratchFile largePages) {
    this.chunk = chunk;
    this.codec = codec;
    this.values = values;
    this.largePages = largePages;
  }

  @Override
  public long getTotalValueCount() {
    return values;
  }

  @Override
  public @Nullable DictionaryPage readDictionaryPage() {
    try {
      PageHeader header = Util.readPageHeader(chunk);
      DictionaryPageHeader page = header.getDictionary_page_header();
      if (page == null) {
        next = header;
        return null;
      }
      // The library allocates an array of the stated count. Each value has a 4-byte length.
      if (page.getNum_values() > Math.min(values, header.getUncompressed_page_size() / 4)) {
        throw new IOException("a dictionary has more values than its column");
      }
      return new DictionaryPage(
          content(header), page.getNum_values(), encoding(page.getEncoding()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public DataPage readPage() {
    try {
      PageHeader header = next != null ? next : Util.readPageHeader(chunk);
      next = null;
      return header.isSetData_page_header_v2() ? version2(header) : version1(header);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private DataPage version1(PageHeader header) throws IOException {
    DataPageHeader page = header.getData_page_header();
    if (page == null) {
      throw new IOException("a page is not a data page");
    }
    return new DataPageV1(
        content(header),
        page.getNum_values(),
        header.getUncompressed_page_size(),
        null,
        encoding(page.getRepetition_level_encoding()),
        encoding(page.getDefinition_level_encoding()),
        encoding(page.getEncoding()));
  }

  /** In version 2, the levels precede the values and are never compressed. */
  private DataPage version2(PageHeader header) throws IOException {
    DataPageHeaderV2 page = header.getData_page_header_v2();
    CheckedInputStream body = body(header);
    byte[] repetitions = body.readNBytes(page.getRepetition_levels_byte_length());
    byte[] definitions = body.readNBytes(page.getDefinition_levels_byte_length());
    BytesInput content =
        decompress(
            page.isIs_compressed() ? codec : CompressionCodecName.UNCOMPRESSED,
            body,
            header.getUncompressed_page_size() - repetitions.length - definitions.length);
    verify(header, body);
    return DataPageV2.uncompressed(
        page.getNum_rows(),
        page.getNum_nulls(),
        page.getNum_values(),
        BytesInput.from(repetitions),
        BytesInput.from(definitions),
        encoding(page.getEncoding()),
        content,
        null);
  }

  private BytesInput content(PageHeader header) throws IOException {
    CheckedInputStream body = body(header);
    BytesInput content = decompress(codec, body, header.getUncompressed_page_size());
    verify(header, body);
    return content;
  }

  private CheckedInputStream body(PageHeader header) throws IOException {
    return new CheckedInputStream(
        BoundedInputStream.builder()
            .setInputStream(chunk)
            .setMaxCount(Math.max(0, header.getCompressed_page_size()))
            .get(),
        new CRC32());
  }

  private static void verify(PageHeader header, CheckedInputStream body) throws IOException {
    body.transferTo(OutputStream.nullOutputStream());
    if (header.isSetCrc() && header.getCrc() != (int) body.getChecksum().getValue()) {
      throw new IOException("a page does not match its checksum");
    }
  }

  private BytesInput decompress(CompressionCodecName method, InputStream body, int bytes)
      throws IOException {
    if (bytes <= HEAP_PAGE_BYTES) {
      return BytesInput.from(
          PageCodecs.decompressExactly(method, CloseShieldInputStream.wrap(body), bytes));
    }
    long start = largePages.size();
    if (start + bytes > UnpackedChunk.MAX_BYTES) {
      throw new UnpackedChunk.TooLargeException();
    }
    try (InputStream page =
        PageCodecs.decompressing(method, CloseShieldInputStream.wrap(body), bytes)) {
      byte[] buffer = new byte[1 << 16];
      for (int left = bytes; left > 0; ) {
        int count = page.readNBytes(buffer, 0, Math.min(left, buffer.length));
        if (count == 0) {
          throw new EOFException("a page is shorter than its stated size");
        }
        largePages.append(ByteBuffer.wrap(buffer, 0, count));
        left -= count;
      }
      if (page.read() >= 0) {
        throw new IOException("a page is longer than its stated size");
      }
    }
    return BytesInput.from(largePages.mapFrom(start));
  }

  private static Encoding encoding(org.apache.parquet.format.Encoding stored) {
    return Encoding.valueOf(stored.name());
  }
}
