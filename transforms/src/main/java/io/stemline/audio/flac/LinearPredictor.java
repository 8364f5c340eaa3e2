package io.stemline.audio.flac;

import java.util.Arrays;
import java.util.stream.IntStream;

/** Linear prediction (LPC) of each sample in a block from the previous eight samples. */
final class LinearPredictor {
  static final int ORDER = 8;

  /** With more bits, the weighted sum of 17-bit samples could overflow an int. */
  static final int WEIGHT_BITS = 13;

  private static final int MAX_SHIFT = 15;
  private static final int FIT_SAMPLES = 768;
  private static final double[] WINDOW =
      IntStream.range(0, FIT_SAMPLES)
          .mapToDouble(i -> Math.pow(1 - Math.pow((i + 0.5) * 2 / FIT_SAMPLES - 1, 2), 2))
          .toArray();

  private final double[] tapered = new double[FIT_SAMPLES + ORDER];
  private final int[] weights = new int[ORDER];
  private final int[] delayed;
  private int shift;

  LinearPredictor(int blockFrames) {
    delayed = new int[blockFrames];
  }

  /** The quantised coefficients. The first one applies to the most recent sample. */
  int[] weights() {
    return weights;
  }

  /** The number of fractional bits in the weights. */
  int shift() {
    return shift;
  }

  /**
   * Fits the weights to the middle of a block. This takes a fifth of the time of fitting the whole
   * block, and compresses almost as well.
   */
  void fit(int[] samples, int count) {
    int first = Math.max(0, (count - FIT_SAMPLES) / 2);
    for (int i = 0; i < FIT_SAMPLES; i++) {
      tapered[i] = i < count ? WINDOW[i] * samples[first + i] : 0;
    }
    double[] exact = solve(correlations());
    double largest = Arrays.stream(exact).map(Math::abs).max().orElseThrow();
    shift = Math.min(MAX_SHIFT, WEIGHT_BITS - 2 - Math.getExponent(largest));
    int limit = (1 << (WEIGHT_BITS - 1)) - 1;
    double carried = 0;
    for (int lag = 0; lag < ORDER; lag++) {
      carried += Math.scalb(exact[lag], shift);
      weights[lag] = Math.max(-limit, Math.min(limit, (int) Math.round(carried)));
      carried -= weights[lag];
    }
  }

  /** Writes the zigzag-encoded prediction errors, which are valid from index {@link #ORDER} on. */
  void errors(int[] samples, int count, int[] errors) {
    Arrays.fill(errors, 0);
    for (int lag = 1; lag <= ORDER; lag++) {
      // The JIT vectorises a loop only if all arrays use the same index.
      System.arraycopy(samples, 0, delayed, lag, count - lag);
      addScaled(errors, delayed, weights[lag - 1], count);
    }
    subtract(samples, errors, shift, count);
  }

  private static void addScaled(int[] sums, int[] samples, int weight, int count) {
    for (int i = 0; i < count; i++) {
      sums[i] += weight * samples[i];
    }
  }

  private static void subtract(int[] samples, int[] sums, int shift, int count) {
    for (int i = 0; i < count; i++) {
      int error = samples[i] - (sums[i] >> shift);
      sums[i] = (error << 1) ^ (error >> 31);
    }
  }

  private double[] correlations() {
    double[] sums = new double[ORDER + 1];
    // Three independent sums, one for each lag, let the CPU run the additions in parallel.
    for (int lag = 0; lag <= ORDER; lag += 3) {
      double a = 0;
      double b = 0;
      double c = 0;
      for (int i = 0; i < FIT_SAMPLES; i++) {
        a += tapered[i] * tapered[i + lag];
        b += tapered[i] * tapered[i + lag + 1];
        c += tapered[i] * tapered[i + lag + 2];
      }
      sums[lag] = a;
      sums[lag + 1] = b;
      sums[lag + 2] = c;
    }
    return sums;
  }

  /**
   * Levinson-Durbin recursion. It stops before the filter becomes unstable, so no weight exceeds
   * 70.
   */
  private static double[] solve(double[] correlations) {
    double[] coefficients = new double[ORDER];
    double error = correlations[0];
    for (int n = 0; n < ORDER; n++) {
      double residual = correlations[n + 1];
      for (int i = 0; i < n; i++) {
        residual -= coefficients[i] * correlations[n - i];
      }
      if (Math.abs(residual) >= error) {
        break;
      }
      double[] before = coefficients.clone();
      coefficients[n] = residual / error;
      for (int i = 0; i < n; i++) {
        coefficients[i] -= coefficients[n] * before[n - 1 - i];
      }
      error *= 1 - coefficients[n] * coefficients[n];
    }
    return coefficients;
  }
}
