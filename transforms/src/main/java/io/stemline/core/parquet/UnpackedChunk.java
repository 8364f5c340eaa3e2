package io.stemline.core.parquet;

import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.Failure;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.FileSystemException;
import java.util.BitSet;
import java.util.stream.LongStream;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.impl.ColumnReaderImpl;
import org.apache.parquet.io.api.PrimitiveConverter;
import org.jspecify.annotations.Nullable;

/** The values of one binary column in one row group, copied to scratch space. Not thread-safe. */
final class UnpackedChunk {
  static final long MAX_BYTES = 8L << 30;
  private static final int MAX_ROWS = 2_000_000;
  private static final Failure TOO_LARGE =
      new Failure(
          ErrorCode.LIMIT_EXCEEDED,
          "its Parquet row group has more than 8 GiB of audio or 2,000,000 rows; write the table"
              + " with smaller row groups");
  private static final Failure DAMAGED =
      new Failure(ErrorCode.CORRUPT_AUDIO, "its Parquet row group is damaged");

  private final ScratchFile content = new ScratchFile();
  private final BitSet nulls = new BitSet();
  private long[] ends = new long[0];

  /** The failure of the rows beyond {@link #ends}. */
  private Failure failure = DAMAGED;

  private @Nullable Throwable cause;

  static final class TooLargeException extends RuntimeException {
    private static final long serialVersionUID = 1L;
  }

  private UnpackedChunk() throws IOException {}

  /**
   * Reads the chunk with one ranged read. If it is damaged, the rows before the damage are kept.
   */
  static UnpackedChunk read(Storage storage, StoredFile table, BinaryColumn.Chunk chunk)
      throws IOException {
    if (storage
        .stat(table.location())
        .filter(now -> now.bytes() == table.bytes() && now.version().equals(table.version()))
        .isEmpty()) {
      throw new FileSystemException(table.location().uri(), null, "it changed during the job");
    }
    UnpackedChunk unpacked = new UnpackedChunk();
    try (ScratchFile largePages = new ScratchFile()) {
      StoredInput input = new StoredInput(storage, table.location(), table.bytes());
      unpacked.fill(input, chunk, largePages);
      input.rethrowStorageError();
      largePages.rethrowDiskError();
      unpacked.content.rethrowDiskError();
      return unpacked;
    } catch (IOException e) {
      unpacked.close();
      throw e;
    }
  }

  private void fill(StoredInput input, BinaryColumn.Chunk chunk, ScratchFile largePages) {
    LongStream.Builder found = LongStream.builder();
    try (InputStream pages = input.openRange(chunk.offset(), chunk.storedBytes())) {
      if (chunk.rows() > MAX_ROWS) {
        throw new TooLargeException();
      }
      ColumnReader values =
          new ColumnReaderImpl(
              chunk.column(),
              new StreamedPages(pages, chunk.codec(), chunk.rows(), largePages),
              new PrimitiveConverter() {},
              null);
      for (int row = 0; row < chunk.rows(); row++) {
        if (values.getCurrentDefinitionLevel() < chunk.column().getMaxDefinitionLevel()) {
          nulls.set(row);
        } else if (content.size() + values.getBinary().length() > MAX_BYTES) {
          throw new TooLargeException();
        } else {
          content.append(values.getBinary().toByteBuffer());
        }
        found.add(content.size());
        values.consume();
      }
    } catch (TooLargeException e) {
      failure = TOO_LARGE;
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      // Parquet allocates whatever length a damaged page states.
      cause = e;
    }
    ends = found.build().toArray();
  }

  long bytes() {
    return content.size();
  }

  int rows() {
    return ends.length;
  }

  BitSet nulls() {
    return (BitSet) nulls.clone();
  }

  /** Opens the value of a row, counted from 0 in the row group. */
  SeekableByteChannel open(long index) throws IOException {
    if (index >= ends.length) {
      throw new TrackException(failure.code(), failure.cause(), cause);
    }
    int row = (int) index;
    if (nulls.get(row)) {
      throw new TrackException(ErrorCode.INPUT_NOT_FOUND, "its row has no embedded audio");
    }
    return content.copy(row == 0 ? 0 : ends[row - 1], ends[row]);
  }

  void close() throws IOException {
    content.close();
  }
}
