package io.stemline.job.summary;

import java.io.Closeable;
import java.io.IOException;

/** Some of a run's values on their way into files, which are put in place whole or not at all. */
public interface PartWriter<T> extends Closeable {
  void add(T value) throws IOException;

  /** Puts the files in the output, under a name that no other attempt has, and closes the part. */
  RunTotals publish() throws IOException;

  /** Discards the part. */
  @Override
  void close() throws IOException;
}
