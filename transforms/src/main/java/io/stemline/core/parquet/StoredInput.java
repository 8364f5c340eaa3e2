package io.stemline.core.parquet;

import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.HadoopReadOptions;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.io.DelegatingSeekableInputStream;
import org.apache.parquet.io.InputFile;
import org.apache.parquet.io.SeekableInputStream;
import org.jspecify.annotations.Nullable;

/** Adapts a file in {@link Storage} to the Parquet library's input interface. */
final class StoredInput implements InputFile {
  private final Storage storage;
  private final Location file;
  private final long bytes;
  private @Nullable IOException error;

  StoredInput(Storage storage, Location file, long bytes) {
    this.storage = storage;
    this.file = file;
    this.bytes = bytes;
  }

  /**
   * Rethrows the storage error, if there was one. Parquet does not distinguish it from a damaged
   * file.
   */
  void rethrowStorageError() throws IOException {
    if (error != null) {
      throw error;
    }
  }

  /** Reads the footer. The reader verifies the checksum of each page. */
  ParquetFileReader openReader() throws IOException {
    return ParquetFileReader.open(
        this,
        HadoopReadOptions.builder(new Configuration(false))
            .usePageChecksumVerification(true)
            .withCodecFactory(new PageCodecs())
            .build());
  }

  @Override
  public long getLength() {
    return bytes;
  }

  @Override
  public SeekableInputStream newStream() throws IOException {
    SeekableByteChannel channel = recordingErrors(() -> storage.open(file));
    return new DelegatingSeekableInputStream(streamOf(channel)) {
      @Override
      public long getPos() throws IOException {
        return channel.position();
      }

      @Override
      public void seek(long position) throws IOException {
        if (position < 0 || position > bytes) {
          throw new EOFException("an offset lies outside " + file);
        }
        recordingErrors(() -> channel.position(position));
      }
    };
  }

  /** Streams a range of the file. No byte outside the range is requested. */
  InputStream openRange(long offset, long length) throws IOException {
    if (offset < 0 || length <= 0 || length > bytes - offset) {
      throw new EOFException("a range lies outside " + file);
    }
    return new BufferedInputStream(
        streamOf(recordingErrors(() -> storage.openRange(file, offset, length))), 1 << 16);
  }

  private InputStream streamOf(SeekableByteChannel channel) {
    return new FilterInputStream(Channels.newInputStream(channel)) {
      @Override
      public int read() throws IOException {
        return recordingErrors(in::read);
      }

      @Override
      public int read(byte[] target, int offset, int length) throws IOException {
        return recordingErrors(() -> in.read(target, offset, length));
      }
    };
  }

  private <T> T recordingErrors(Retries.Action<T> request) throws IOException {
    try {
      return request.run();
    } catch (IOException e) {
      error = e;
      throw e;
    }
  }

  @Override
  public String toString() {
    return file.uri();
  }
}
