package io.stemline.audio.dsp;

import java.io.Closeable;
import java.io.IOException;

/**
 * Planar float samples that are read block by block, so that no stage holds a whole track. Lengths
 * are in sample frames: one sample for each channel.
 */
public interface AudioStream extends Closeable {
  int channels();

  /**
   * Reads into {@code block[channel][offset..offset + frames)}.
   *
   * @return the number of sample frames read, which is below {@code frames} only at the end of the
   *     stream
   */
  int read(float[][] block, int offset, int frames) throws IOException;

  /** Closes this stream and its source. Closing a stream again has no effect. */
  @Override
  void close() throws IOException;

  /** The signature of {@link AudioStream#read}, for lambdas. */
  interface BlockReader {
    int read(float[][] block, int offset, int frames) throws IOException;
  }

  /** A stream that reads by calling {@code reader}, and closes by calling {@code onClose}. */
  static AudioStream of(int channels, BlockReader reader, Closeable onClose) {
    return new AudioStream() {
      @Override
      public int channels() {
        return channels;
      }

      @Override
      public int read(float[][] block, int offset, int frames) throws IOException {
        return reader.read(block, offset, frames);
      }

      @Override
      public void close() throws IOException {
        onClose.close();
      }
    };
  }
}
