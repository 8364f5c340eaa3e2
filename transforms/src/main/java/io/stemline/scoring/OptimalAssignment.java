package io.stemline.scoring;

import java.util.Arrays;
import java.util.stream.IntStream;

/** Solves the assignment problem by trying every permutation: each row gets a different column. */
final class OptimalAssignment {
  private final double[][] scores;
  private final int[] trial;
  private int[] best;
  private double bestSum = Double.NEGATIVE_INFINITY;

  private OptimalAssignment(double[][] scores) {
    this.scores = scores;
    this.trial = IntStream.range(0, Math.max(scores.length, scores[0].length)).toArray();
    this.best = trial.clone();
  }

  /**
   * Returns each row's column in the assignment with the highest total score. An index past the
   * last column means that the row is unassigned.
   */
  static int[] best(double[][] scores) {
    OptimalAssignment search = new OptimalAssignment(scores);
    search.from(0, 0);
    return Arrays.copyOf(search.best, scores.length);
  }

  private void from(int row, double sum) {
    if (row == scores.length) {
      if (sum > bestSum) {
        bestSum = sum;
        best = trial.clone();
      }
      return;
    }
    for (int i = row; i < trial.length; i++) {
      swap(row, i);
      from(row + 1, sum + (trial[row] < scores[row].length ? scores[row][trial[row]] : 0));
      swap(row, i);
    }
  }

  private void swap(int a, int b) {
    int kept = trial[a];
    trial[a] = trial[b];
    trial[b] = kept;
  }
}
