package io.stemline.audio.dsp;

/** Peaks, energies, decibels and gains of runs of samples. */
public final class Levels {
  /** Below this RMS (-160 dBFS) a signal counts as silence, and is not raised. */
  private static final double SILENCE = 1e-8;

  private Levels() {}

  /** The sum of squares of {@code samples[from..to)}. */
  public static double energy(float[] samples, int from, int to) {
    // Four sums, because each addition would otherwise wait for the last.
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

  /** The largest magnitude among the first {@code frames}; not finite if any sample is not. */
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
