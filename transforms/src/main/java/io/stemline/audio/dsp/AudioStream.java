package io.stemline.audio.dsp;

import java.io.Closeable;
import java.io.IOException;

/** Planar float samples, pulled block by block, so that no stage holds a whole track. */
public interface AudioStream extends Closeable {
  int channels();

  /**
   * Reads into {@code block[channel][offset..offset + frames)}.
   *
   * @return the frames read, which are fewer than asked for only at the end of the stream
   */
  int read(float[][] block, int offset, int frames) throws IOException;

  /** Frees this stream and the one that it reads from. Closing twice does no harm. */
  @Override
  void close() throws IOException;
}
