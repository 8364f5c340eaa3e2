package io.stemline.core.parquet;

import io.stemline.core.storage.Scratch;
import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/**
 * A temporary file without a name, so it disappears even if the process is killed. It uses {@link
 * RandomAccessFile}, because interrupting one reader would close a channel for all readers.
 */
final class ScratchFile implements Closeable {
  private static final int BUFFER_BYTES = 1 << 16;

  private final RandomAccessFile file;
  private final byte[] buffer = new byte[BUFFER_BYTES];
  private long size;
  private @Nullable IOException error;

  ScratchFile() throws IOException {
    Path path = newPath();
    try {
      file = new RandomAccessFile(path.toFile(), "rw");
    } finally {
      Files.delete(path);
    }
  }

  long size() {
    return size;
  }

  void append(ByteBuffer bytes) throws IOException {
    try {
      file.seek(size);
      while (bytes.hasRemaining()) {
        int count = Math.min(bytes.remaining(), buffer.length);
        bytes.get(buffer, 0, count);
        file.write(buffer, 0, count);
        size += count;
      }
    } catch (IOException e) {
      error = e;
      throw e;
    }
  }

  /** The bytes from {@code offset} to the end. They must not be used after {@link #close}. */
  ByteBuffer mapFrom(long offset) throws IOException {
    try {
      return file.getChannel().map(FileChannel.MapMode.READ_ONLY, offset, size - offset);
    } catch (IOException e) {
      error = e;
      throw e;
    }
  }

  /** Copies a range to a temporary file that lasts until the returned channel is closed. */
  SeekableByteChannel copy(long start, long end) throws IOException {
    FileChannel copy =
        FileChannel.open(
            newPath(),
            StandardOpenOption.READ,
            StandardOpenOption.WRITE,
            StandardOpenOption.DELETE_ON_CLOSE);
    try {
      file.seek(start);
      for (long left = end - start; left > 0; left -= buffer.length) {
        ByteBuffer bytes = ByteBuffer.wrap(buffer, 0, (int) Math.min(left, buffer.length));
        file.readFully(buffer, 0, bytes.limit());
        while (bytes.hasRemaining()) {
          copy.write(bytes);
        }
      }
      return copy.position(0);
    } catch (IOException e) {
      copy.close();
      throw e;
    }
  }

  /** Rethrows the disk error, if there was one, so that it is not mistaken for a damaged table. */
  void rethrowDiskError() throws IOException {
    if (error != null) {
      throw error;
    }
  }

  @Override
  public void close() throws IOException {
    try (file) {
      // A mapping would otherwise keep the disk space until it is garbage collected.
      if (file.getFD().valid()) {
        file.setLength(0);
      }
    }
  }

  private static Path newPath() throws IOException {
    return Scratch.newFile("parquet");
  }
}
