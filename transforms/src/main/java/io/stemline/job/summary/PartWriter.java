package io.stemline.job.summary;

import java.io.Closeable;
import java.io.IOException;

/** Writes a part of a run's output. Each file is published completely or not at all. */
public interface PartWriter<T> extends Closeable {
  void add(T value) throws IOException;

  /** Publishes the files under a name that is unique to this attempt, and closes the writer. */
  RunTotals publish() throws IOException;

  /** Discards the part. */
  @Override
  void close() throws IOException;
}
