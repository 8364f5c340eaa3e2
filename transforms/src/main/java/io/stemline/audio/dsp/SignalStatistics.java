package io.stemline.audio.dsp;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.function.LongConsumer;

/** The mean and the sample standard deviation of a whole signal's mono mix. */
public record SignalStatistics(double mean, double deviation) {
  private static final int BLOCK_FRAMES = 16_384;

  /**
   * Reads a stream to its end, and closes it.
   *
   * @param onFrames called after each block with the number of sample frames read so far; may throw
   *     to cancel
   */
  public static SignalStatistics of(AudioStream stream, LongConsumer onFrames) throws IOException {
    try (stream) {
      float[][] block = new float[stream.channels()][BLOCK_FRAMES];
      double sum = 0;
      double squares = 0;
      long frames = 0;
      for (int count; (count = stream.read(block, 0, BLOCK_FRAMES)) > 0; frames += count) {
        for (int i = 0; i < count; i++) {
          double mono = 0;
          for (float[] channel : block) {
            mono += channel[i];
          }
          mono /= block.length;
          sum += mono;
          squares += mono * mono;
        }
        if (Thread.currentThread().isInterrupted()) {
          throw new InterruptedIOException("interrupted while measuring the level");
        }
        onFrames.accept(frames + count);
      }
      double mean = sum / Math.max(1, frames);
      return new SignalStatistics(
          mean, Math.sqrt(Math.max(0, squares - sum * mean) / Math.max(1, frames - 1)));
    }
  }

  /** Shifts and scales the stream to a mean of 0 and a standard deviation of 1. */
  public AudioStream standardise(AudioStream stream) {
    return affine(stream, 1 / scale(), -mean / scale());
  }

  /** The inverse of {@link #standardise}. */
  public AudioStream restore(AudioStream stream) {
    return affine(stream, scale(), mean);
  }

  /** The divisor, which is above zero even for silence, as in Demucs. */
  private double scale() {
    return deviation + 1e-8;
  }

  private static AudioStream affine(AudioStream source, double gain, double offset) {
    AudioStream.BlockReader reader =
        (block, at, frames) -> {
          int count = source.read(block, at, frames);
          for (int c = 0; c < source.channels(); c++) {
            for (int i = at; i < at + count; i++) {
              block[c][i] = (float) (block[c][i] * gain + offset);
            }
          }
          return count;
        };
    return AudioStream.of(source.channels(), reader, source);
  }
}
