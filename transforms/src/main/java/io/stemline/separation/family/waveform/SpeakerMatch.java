package io.stemline.separation.family.waveform;

import java.util.List;
import org.apache.commons.math3.linear.ArrayRealVector;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;

/** The arithmetic of telling which of a net's outputs is which speaker, and how loud. */
final class SpeakerMatch {
  /** Of the outputs' energy. It keeps a faint copy of one speaker from being raised to a second. */
  private static final double RIDGE = 1e-6;

  private SpeakerMatch() {}

  /** The gains with which {@code outputs} add up to {@code mixture} with the least square error. */
  static double[] gainsToMixture(List<SignalSlice> outputs, SignalSlice mixture) {
    int count = outputs.size();
    double[][] products = new double[count][count];
    double energy = 0;
    for (int i = 0; i < count; i++) {
      for (int j = 0; j <= i; j++) {
        products[i][j] = outputs.get(i).dot(outputs.get(j));
        products[j][i] = products[i][j];
      }
      energy += products[i][i];
    }
    if (energy == 0 || !Double.isFinite(energy)) {
      // Silence stays silence, and NaN stays NaN for the check of the stems to find.
      return new double[count];
    }
    for (int i = 0; i < count; i++) {
      products[i][i] += RIDGE * energy;
    }
    return new LUDecomposition(MatrixUtils.createRealMatrix(products), 0)
        .getSolver()
        .solve(new ArrayRealVector(outputs.stream().mapToDouble(mixture::dot).toArray()))
        .toArray();
  }

  /**
   * The output for each speaker, such that the sum of {@code scores[speaker][output]} is greatest.
   * In a tie, {@code current} wins.
   */
  static int[] bestOrder(double[][] scores, int[] current) {
    return bestFrom(0, scores, current.clone());
  }

  private static int[] bestFrom(int speaker, double[][] scores, int[] order) {
    int[] best = order;
    for (int other = speaker; other < order.length; other++) {
      int[] swapped = order.clone();
      swapped[speaker] = order[other];
      swapped[other] = order[speaker];
      int[] candidate = bestFrom(speaker + 1, scores, swapped);
      if (total(scores, candidate) > total(scores, best)) {
        best = candidate;
      }
    }
    return best;
  }

  private static double total(double[][] scores, int[] order) {
    double sum = 0;
    for (int speaker = 0; speaker < order.length; speaker++) {
      sum += scores[speaker][order[speaker]];
    }
    return sum;
  }
}
