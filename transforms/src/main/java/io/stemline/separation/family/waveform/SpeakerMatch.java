package io.stemline.separation.family.waveform;

import java.util.List;
import org.apache.commons.math3.linear.ArrayRealVector;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;

/** Matches a network's outputs to speakers, and estimates their gains. */
final class SpeakerMatch {
  /**
   * Ridge term, relative to the outputs' energy. It stops a faint copy of one speaker from being
   * amplified into a second speaker.
   */
  private static final double RIDGE = 1e-6;

  private SpeakerMatch() {}

  /** The least-squares gains that make {@code outputs} add up to {@code mixture}. */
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
      // Zero gains keep silence silent, and preserve NaN so that the output check detects it.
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
   * Returns the output index of each speaker that maximizes the sum of {@code
   * scores[speaker][output]}. In a tie, the {@code current} order wins.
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
