package io.stemline.scoring.metrics;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.NonPositiveDefiniteMatrixException;

/** The least-squares FIR filters that map a set of reference channels to each estimated channel. */
final class DistortionFilters {
  static final int TAPS = 512;

  /**
   * A channel counts as redundant if the other channels explain all except this fraction of its
   * energy.
   */
  private static final double MIN_UNEXPLAINED_ENERGY = 1e-13;

  /**
   * Diagonal loading: each fraction of the diagonal is tried in turn until the system can be
   * solved.
   */
  private static final double[] LOADINGS = {0, 1e-15, 1e-14, 1e-12, 1e-9, 1e-6};

  private final int[] references;
  private final Spectrum[][] spectra;

  /** {@code from} and {@code to} contain channel indexes of {@code correlations}. */
  DistortionFilters(Correlations correlations, int[] from, int[] to, Spectrum.Transform transform) {
    references = independent(correlations, from);
    double[][] taps = solve(correlations, to);
    spectra = new Spectrum[to.length][references.length];
    double[] filter = new double[TAPS];
    for (int e = 0; e < to.length; e++) {
      for (int a = 0; a < references.length; a++) {
        for (int k = 0; k < TAPS; k++) {
          filter[k] = taps[e][k * references.length + a];
        }
        spectra[e][a] = transform.forward(filter);
      }
    }
  }

  /**
   * Filters the reference channels, and writes their projection for estimated channel {@code
   * target}.
   */
  void apply(Spectrum[] channels, int target, Spectrum result) {
    result.clear();
    for (int a = 0; a < references.length; a++) {
      result.addProduct(spectra[target][a], channels[references[a]]);
    }
  }

  /**
   * Drops silent and linearly dependent channels, such as the second channel of a mono stem that is
   * stored as stereo.
   */
  private static int[] independent(Correlations correlations, int[] channels) {
    int count = channels.length;
    double[][] residual = block(correlations, channels, 0);
    IntStream.Builder kept = IntStream.builder();
    for (int a = 0; a < count; a++) {
      if (residual[a][a] > MIN_UNEXPLAINED_ENERGY * correlations.at(channels[a], channels[a], 0)) {
        kept.add(channels[a]);
        for (int b = a + 1; b < count; b++) {
          for (int c = a + 1; c < count; c++) {
            residual[b][c] -= residual[b][a] * residual[a][c] / residual[a][a];
          }
        }
      }
    }
    return kept.build().toArray();
  }

  private double[][] solve(Correlations correlations, int[] targets) {
    int order = references.length;
    double[][] sides = new double[targets.length][TAPS * order];
    for (int e = 0; e < targets.length; e++) {
      int target = targets[e];
      Arrays.setAll(sides[e], i -> correlations.at(references[i % order], target, i / order));
    }
    for (int attempt = 0; ; attempt++) {
      double[][][] byLag = new double[TAPS][][];
      Arrays.setAll(byLag, lag -> block(correlations, references, lag));
      for (int a = 0; a < order; a++) {
        byLag[0][a][a] *= 1 + LOADINGS[attempt];
      }
      try {
        return new BlockToeplitz(byLag).solve(sides);
      } catch (NonPositiveDefiniteMatrixException e) {
        if (attempt == LOADINGS.length - 1) {
          throw e;
        }
      }
    }
  }

  private static double[][] block(Correlations correlations, int[] channels, int lag) {
    return Arrays.stream(channels)
        .mapToObj(
            a -> Arrays.stream(channels).mapToDouble(b -> correlations.at(a, b, lag)).toArray())
        .toArray(double[][]::new);
  }
}
