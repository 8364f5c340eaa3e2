package io.stemline.core.parquet;

import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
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

/** A stored file as Parquet reads it. */
final class StoredInput implements InputFile {
  private final Storage storage;
  private final Location file;
  private final long bytes;
  private @Nullable IOException fault;

  StoredInput(Storage storage, Location file, long bytes) {
    this.storage = storage;
    this.file = file;
    this.bytes = bytes;
  }

  /** Throws what the storage threw, if anything: Parquet reports that and damage alike. */
  void rethrowStorageFault() throws IOException {
    if (fault != null) {
      throw fault;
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
    SeekableByteChannel channel = watched(() -> storage.open(file));
    InputStream content =
        new FilterInputStream(Channels.newInputStream(channel)) {
          @Override
          public int read() throws IOException {
            return watched(in::read);
          }

          @Override
          public int read(byte[] target, int offset, int length) throws IOException {
            return watched(() -> in.read(target, offset, length));
          }
        };
    return new DelegatingSeekableInputStream(content) {
      @Override
      public long getPos() throws IOException {
        return channel.position();
      }

      @Override
      public void seek(long position) throws IOException {
        if (position < 0 || position > bytes) {
          throw new EOFException("an offset lies outside " + file);
        }
        watched(() -> channel.position(position));
      }
    };
  }

  private <T> T watched(Retries.Action<T> request) throws IOException {
    try {
      return request.run();
    } catch (IOException e) {
      fault = e;
      throw e;
    }
  }

  @Override
  public String toString() {
    return file.uri();
  }
}
