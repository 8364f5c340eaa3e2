package io.stemline.dsp;

/** Peaks, energies, decibels and gains of runs of samples. */
public final class Levels {
  /** Below this RMS (-160 dBFS) a signal counts as silence, and is not raised. */
  private static final double SILENCE = 1e-8;

  private Levels() {}

  /** The sum of squares of {@code samples[from..to)}. */
  public static double energy(float[] samples, int from, int to) {
    double energy = 0;
    for (int i = from; i < to; i++) {
      energy += (double) samples[i] * samples[i];
    }
    return energy;
  }

  /** The largest magnitude among the first {@code frames}; not finite if any sample is not. */
  public static float peak(float[] samples, int frames) {
    // Without their signs, floats sort as their bits do, with infinity and NaN on top.
    int peak = 0;
    for (int i = 0; i < frames; i++) {
      peak = Math.max(peak, Float.floatToRawIntBits(samples[i]) & Integer.MAX_VALUE);
    }
    return Float.intBitsToFloat(peak);
  }

  /** The gain that brings a signal from {@code rms} to {@code targetDb}; 1 for silence. */
  public static float normalisingGain(double rms, double targetDb) {
    return rms < SILENCE ? 1 : (float) (Math.pow(10, targetDb / 20) / rms);
  }

  /** Limits the first {@code frames} to plus and minus {@code ceiling}; returns how many moved. */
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
