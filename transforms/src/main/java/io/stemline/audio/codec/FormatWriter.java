package io.stemline.audio.codec;

import java.io.Closeable;
import java.io.IOException;

/** One format's way from samples to a file. It owns its channel. */
interface FormatWriter extends Closeable {
  /** Appends {@code block[channel][0..frames)}. */
  void write(float[][] block, int frames) throws IOException;

  /** Writes what is still buffered, and completes the header. */
  void finish() throws IOException;
}
