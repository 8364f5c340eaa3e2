package io.stemline.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.audio.dsp.AudioStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.Random;

/** Test signals as {@code [channel][frame]}, and measures of them. */
public final class Signals {
  private Signals() {}

  /** Seeded uniform noise within plus and minus {@code peak}. */
  public static float[][] noise(int channels, int frames, double peak, long seed) {
    Random random = new Random(seed);
    float[][] samples = new float[channels][frames];
    for (float[] channel : samples) {
      for (int i = 0; i < frames; i++) {
        channel[i] = (float) (peak * (2 * random.nextDouble() - 1));
      }
    }
    return samples;
  }

  /** The same sine in every channel. */
  public static float[][] tone(int channels, int frames, int rate, double hertz, double peak) {
    float[][] samples = new float[channels][frames];
    for (float[] channel : samples) {
      for (int i = 0; i < frames; i++) {
        channel[i] = (float) (peak * Math.sin(2 * Math.PI * hertz * i / rate));
      }
    }
    return samples;
  }

  public static float[][] sum(float[][] a, float[][] b) {
    float[][] sum = new float[a.length][a[0].length];
    for (int c = 0; c < a.length; c++) {
      for (int i = 0; i < a[c].length; i++) {
        sum[c][i] = a[c][i] + b[c][i];
      }
    }
    return sum;
  }

  /** Reads a stream to its end, in blocks of an awkward size, and closes it. */
  public static float[][] drain(AudioStream stream) throws IOException {
    try (stream) {
      int block = 1009;
      float[][] samples = new float[stream.channels()][4 * block];
      int frames = 0;
      for (int read = block; read == block; frames += read) {
        if (frames + block > samples[0].length) {
          samples = resized(samples, 2 * samples[0].length);
        }
        read = stream.read(samples, frames, block);
      }
      return resized(samples, frames);
    }
  }

  /** Cut, or padded with zeros, to {@code frames}. */
  public static float[][] resized(float[][] samples, int frames) {
    return Arrays.stream(samples).map(c -> Arrays.copyOf(c, frames)).toArray(float[][]::new);
  }

  /** The reference's energy over that of its difference from the estimate, in dB. */
  public static double snrDb(float[][] reference, float[][] estimate) {
    assertThat(estimate).hasDimensions(reference.length, reference[0].length);
    double signal = 0;
    double error = 0;
    for (int c = 0; c < reference.length; c++) {
      for (int i = 0; i < reference[c].length; i++) {
        double difference = (double) reference[c][i] - estimate[c][i];
        signal += (double) reference[c][i] * reference[c][i];
        error += difference * difference;
      }
    }
    return 10 * Math.log10(signal / error);
  }
}
