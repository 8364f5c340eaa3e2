package io.stemline.audio.codec;

import java.io.Closeable;
import java.io.IOException;

/** Writes samples to a file in one format. Closing the writer closes its byte channel. */
interface FormatWriter extends Closeable {
  /** Appends {@code block[channel][0..frames)}. */
  void write(float[][] block, int frames) throws IOException;

  /** Writes what is still buffered, and completes the header. */
  void finish() throws IOException;
}
