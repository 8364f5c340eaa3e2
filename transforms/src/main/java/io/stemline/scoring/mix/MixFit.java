package io.stemline.scoring.mix;

import java.util.List;

/**
 * The best approximation of one signal as a sum of others, by non-negative least squares. Negative
 * gains are excluded because they would also explain a stem, as the mix minus the other stems.
 *
 * @param gains the gain of each signal, when all signals are scaled to an energy of 1
 * @param residual the fraction of the target's energy that the sum does not explain
 */
@SuppressWarnings("ArrayRecordComponent")
record MixFit(double[] gains, double residual) {
  private static final int MAX_SWEEPS = 300;
  private static final double TOLERANCE = 1e-5;

  /** Fits by coordinate descent, which also converges if some of the signals are identical. */
  static MixFit of(double[][] correlations, int target, List<Integer> signals) {
    double[] gains = new double[correlations.length];
    // The correlation of each signal with the residual.
    double[] remaining = correlations[target].clone();
    double largestStep = 1;
    for (int sweep = 0; sweep < MAX_SWEEPS && largestStep > TOLERANCE; sweep++) {
      largestStep = 0;
      for (int signal : signals) {
        double step = Math.max(remaining[signal], -gains[signal]);
        gains[signal] += step;
        for (int i = 0; step != 0 && i < remaining.length; i++) {
          remaining[i] -= step * correlations[signal][i];
        }
        largestStep = Math.max(largestStep, Math.abs(step));
      }
    }
    double residual = remaining[target];
    for (int signal : signals) {
      residual -= gains[signal] * remaining[signal];
    }
    return new MixFit(gains, Math.max(0, residual));
  }
}
