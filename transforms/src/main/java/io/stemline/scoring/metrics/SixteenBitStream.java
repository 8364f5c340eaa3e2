package io.stemline.scoring.metrics;

import io.stemline.audio.dsp.AudioStream;
import java.io.IOException;

/** Rounds a stream to the values of 16-bit PCM, without dither and without clipping. */
public final class SixteenBitStream implements AudioStream {
  private static final double FULL_SCALE = 32_768;
  private static final int BLOCK_FRAMES = 8192;

  private final AudioStream source;
  private final Runnable onChange;

  /** Calls {@code onChange} for each block in which rounding changes a sample. */
  public SixteenBitStream(AudioStream source, Runnable onChange) {
    this.source = source;
    this.onChange = onChange;
  }

  /** Whether rounding would change any sample. Reads no further than the first such block. */
  public static boolean changes(AudioStream samples) throws IOException {
    float[][] block = new float[samples.channels()][BLOCK_FRAMES];
    for (int count; (count = samples.read(block, 0, BLOCK_FRAMES)) > 0; ) {
      if (round(block, block.length, 0, count)) {
        return true;
      }
    }
    return false;
  }

  @Override
  public int channels() {
    return source.channels();
  }

  @Override
  public int read(float[][] block, int offset, int frames) throws IOException {
    int count = source.read(block, offset, frames);
    if (round(block, channels(), offset, offset + count)) {
      onChange.run();
    }
    return count;
  }

  @Override
  public void close() throws IOException {
    source.close();
  }

  private static boolean round(float[][] block, int channels, int from, int to) {
    boolean changed = false;
    for (int c = 0; c < channels; c++) {
      float[] samples = block[c];
      for (int i = from; i < to; i++) {
        float rounded = (float) (Math.rint(samples[i] * FULL_SCALE) / FULL_SCALE);
        changed |= rounded != samples[i];
        samples[i] = rounded;
      }
    }
    return changed;
  }
}
