package io.stemline.scoring.metrics;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.math3.linear.NonPositiveDefiniteMatrixException;

/**
 * The filters by which some reference channels come nearest to each estimated channel, in the
 * least-squares sense.
 */
final class DistortionFilters {
  static final int TAPS = 512;

  /** A channel that others explain but for this share of its energy is a copy, and adds nothing. */
  private static final double COPY = 1e-13;

  /** Shares of the diagonal to add to it, in turn, until the system can be solved. */
  private static final double[] LOADINGS = {0, 1e-15, 1e-14, 1e-12, 1e-9, 1e-6};

  private final int[] references;
  private final Spectrum[][] spectra;

  /** Both lists hold channels of {@code correlations}. */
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

  /** Writes what the filters to their {@code target}th channel make of the references. */
  void apply(Spectrum[] channels, int target, Spectrum result) {
    result.clear();
    for (int a = 0; a < references.length; a++) {
      result.addProduct(spectra[target][a], channels[references[a]]);
    }
  }

  /** Leaves out silent channels, and such as the second of a mono stem that is stored as stereo. */
  private static int[] independent(Correlations correlations, int[] channels) {
    int count = channels.length;
    double[][] left = block(correlations, channels, 0);
    IntStream.Builder kept = IntStream.builder();
    for (int a = 0; a < count; a++) {
      if (left[a][a] > COPY * correlations.at(channels[a], channels[a], 0)) {
        kept.add(channels[a]);
        for (int b = a + 1; b < count; b++) {
          for (int c = a + 1; c < count; c++) {
            left[b][c] -= left[b][a] * left[a][c] / left[a][a];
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
