package io.stemline.scoring.metrics;

import java.util.Arrays;
import org.apache.commons.math3.linear.CholeskyDecomposition;
import org.apache.commons.math3.linear.DecompositionSolver;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;

/**
 * Solves symmetric, positive definite block Toeplitz systems by Levinson recursion. For four stereo
 * stems, a dense solver would need 134 MB and thirty times as many operations.
 */
final class BlockToeplitz {
  private final int order;
  private final int blocks;

  /** The last block row. Each earlier block row, up to its diagonal, is a suffix of this row. */
  private final double[][] lastRows;

  /** Block (i, j) of the matrix is {@code byLag[i - j]}, or above the diagonal, its transpose. */
  BlockToeplitz(double[][][] byLag) {
    blocks = byLag.length;
    order = byLag[0].length;
    lastRows = new double[order][blocks * order];
    for (int lag = 0; lag < blocks; lag++) {
      for (int a = 0; a < order; a++) {
        System.arraycopy(byLag[lag][a], 0, lastRows[a], (blocks - 1 - lag) * order, order);
      }
    }
  }

  /**
   * The solution for each right-hand side.
   *
   * @throws NonPositiveDefiniteMatrixException if the matrix is singular, to within rounding
   */
  double[][] solve(double[][] sides) {
    int size = blocks * order;
    // The leading submatrix maps these vectors to zero, except in the first block (forward) or the
    // last block (backward).
    double[][] forward = new double[order][size];
    double[][] backward = new double[order][size];
    double[][] before = new double[order][size];
    double[][] solutions = new double[sides.length][size];
    for (int a = 0; a < order; a++) {
      forward[a][a] = 1;
      backward[a][a] = 1;
    }
    RealMatrix first = lastRowTimes(0, forward);
    RealMatrix last = first;
    for (int k = 0; k < blocks; k++) {
      int end = (k + 1) * order;
      if (k > 0) {
        RealMatrix mismatch = lastRowTimes(k, forward);
        RealMatrix forwardGains = solver(last).solve(mismatch);
        RealMatrix backwardGains = solver(first).solve(mismatch.transpose());
        for (int a = 0; a < order; a++) {
          System.arraycopy(backward[a], 0, backward[a], order, k * order);
          Arrays.fill(backward[a], 0, order, 0);
          System.arraycopy(forward[a], 0, before[a], 0, end);
        }
        subtract(forward, backward, forwardGains, end);
        subtract(backward, before, backwardGains, end);
        first = first.subtract(mismatch.transpose().multiply(forwardGains));
        last = last.subtract(mismatch.multiply(backwardGains));
      }
      RealMatrix residual = lastRowTimes(k, solutions);
      for (int s = 0; s < sides.length; s++) {
        for (int a = 0; a < order; a++) {
          residual.addToEntry(a, s, -sides[s][k * order + a]);
        }
      }
      subtract(solutions, backward, solver(last).solve(residual), end);
    }
    return solutions;
  }

  /** Multiplies block row {@code k}, up to the diagonal, by each column. */
  private RealMatrix lastRowTimes(int k, double[][] columns) {
    RealMatrix product = MatrixUtils.createRealMatrix(order, columns.length);
    int start = (blocks - 1 - k) * order;
    for (int a = 0; a < order; a++) {
      double[] row = lastRows[a];
      for (int c = 0; c < columns.length; c++) {
        double[] column = columns[c];
        double sum = 0;
        for (int i = start; i < row.length; i++) {
          sum += row[i] * column[i - start];
        }
        product.setEntry(a, c, sum);
      }
    }
    return product;
  }

  private static void subtract(double[][] from, double[][] columns, RealMatrix gains, int end) {
    for (int c = 0; c < from.length; c++) {
      double[] target = from[c];
      for (int a = 0; a < columns.length; a++) {
        double gain = gains.getEntry(a, c);
        double[] column = columns[a];
        for (int i = 0; i < end; i++) {
          target[i] -= gain * column[i];
        }
      }
    }
  }

  private static DecompositionSolver solver(RealMatrix block) {
    RealMatrix symmetric = block.add(block.transpose()).scalarMultiply(0.5);
    return new CholeskyDecomposition(symmetric, 0, 0).getSolver();
  }
}
