package io.stemline.audio.dsp;

/** Peak, energy and gain calculations on arrays of samples. */
public final class Levels {
  /** Below this RMS (-160 dBFS) a signal counts as silence, and is not amplified. */
  private static final double SILENCE = 1e-8;

  private Levels() {}

  /** The sum of squares of {@code samples[from..to)}. */
  public static double energy(float[] samples, int from, int to) {
    // Four independent sums let the CPU run the additions in parallel.
    double a = 0;
    double b = 0;
    double c = 0;
    double d = 0;
    int i = from;
    for (; i + 3 < to; i += 4) {
      a += (double) samples[i] * samples[i];
      b += (double) samples[i + 1] * samples[i + 1];
      c += (double) samples[i + 2] * samples[i + 2];
      d += (double) samples[i + 3] * samples[i + 3];
    }
    double energy = a + b + c + d;
    for (; i < to; i++) {
      energy += (double) samples[i] * samples[i];
    }
    return energy;
  }

  /**
   * The peak magnitude of the first {@code frames} samples. It is NaN or infinite if any sample is.
   */
  public static float peak(float[] samples, int frames) {
    float peak = 0;
    for (int i = 0; i < frames; i++) {
      peak = Math.max(peak, Math.abs(samples[i]));
    }
    return peak;
  }

  /** The gain that brings a signal from {@code rms} to {@code targetDb}; 1 for silence. */
  public static float normalisingGain(double rms, double targetDb) {
    return rms < SILENCE ? 1 : (float) (Math.pow(10, targetDb / 20) / rms);
  }

  public static void scale(float[] samples, int frames, float gain) {
    for (int i = 0; i < frames; i++) {
      samples[i] *= gain;
    }
  }

  /**
   * Clips the first {@code frames} samples to plus or minus {@code ceiling}, and returns the number
   * of clipped samples.
   */
  public static int clamp(float[] samples, int frames, float ceiling) {
    int clipped = 0;
    for (int i = 0; i < frames; i++) {
      if (Math.abs(samples[i]) > ceiling) {
        samples[i] = Math.copySign(ceiling, samples[i]);
        clipped++;
      }
    }
    return clipped;
  }
}
