package io.stemline.audio.flac;

import java.util.Arrays;
import java.util.stream.IntStream;

/** Predicts each sample of a block from the eight before it. */
final class LinearPredictor {
  static final int ORDER = 8;

  /** With more bits, the weighted sum of samples of 17 bits could overflow an int. */
  static final int WEIGHT_BITS = 13;

  private static final int MAX_SHIFT = 15;
  private static final int FITTED = 768;
  private static final double[] WINDOW =
      IntStream.range(0, FITTED)
          .mapToDouble(i -> Math.pow(1 - Math.pow((i + 0.5) * 2 / FITTED - 1, 2), 2))
          .toArray();

  private final double[] tapered = new double[FITTED + ORDER];
  private final int[] weights = new int[ORDER];
  private final int[] earlier;
  private int shift;

  LinearPredictor(int blockFrames) {
    earlier = new int[blockFrames];
  }

  /** The first is that of the latest sample. */
  int[] weights() {
    return weights;
  }

  /** The bits after the weights' binary point. */
  int shift() {
    return shift;
  }

  /** Fits the weights to the middle of a block, which costs a fifth and is nearly as good. */
  void fit(int[] samples, int count) {
    int first = Math.max(0, (count - FITTED) / 2);
    for (int i = 0; i < FITTED; i++) {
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

  /** Gives the errors from index {@link #ORDER} on, with the sign in the lowest bit. */
  void errors(int[] samples, int count, int[] errors) {
    Arrays.fill(errors, 0);
    for (int lag = 1; lag <= ORDER; lag++) {
      // The JIT makes vectors only of a loop whose arrays all have the same index.
      System.arraycopy(samples, 0, earlier, lag, count - lag);
      addScaled(errors, earlier, weights[lag - 1], count);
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
    // Three lags at once, because each addition would otherwise wait for the last.
    for (int lag = 0; lag <= ORDER; lag += 3) {
      double a = 0;
      double b = 0;
      double c = 0;
      for (int i = 0; i < FITTED; i++) {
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

  /** Levinson's recursion. It stops while the filter is stable, so no weight passes 70. */
  private static double[] solve(double[] correlations) {
    double[] found = new double[ORDER];
    double error = correlations[0];
    for (int n = 0; n < ORDER; n++) {
      double left = correlations[n + 1];
      for (int i = 0; i < n; i++) {
        left -= found[i] * correlations[n - i];
      }
      if (Math.abs(left) >= error) {
        break;
      }
      double[] before = found.clone();
      found[n] = left / error;
      for (int i = 0; i < n; i++) {
        found[i] -= found[n] * before[n - 1 - i];
      }
      error *= 1 - found[n] * found[n];
    }
    return found;
  }
}
