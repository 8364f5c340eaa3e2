package io.stemline.audio.dsp;

import java.util.Arrays;

/**
 * The K-weighting of ITU-R BS.1770 at any sample rate: a high-shelf filter and a high-pass filter.
 */
final class KWeighting {
  // The analogue prototypes from which the standard's 48 kHz coefficients follow.
  private static final double SHELF_HERTZ = 1681.974450955533;
  private static final double SHELF_Q = 0.7071752369554196;
  private static final double SHELF_GAIN = Math.pow(10, 3.999843853973347 / 20);
  private static final double HIGH_PASS_HERTZ = 38.13547087602444;
  private static final double HIGH_PASS_Q = 0.5003270373238773;

  private final double b0;
  private final double b1;
  private final double b2;
  private final double a1;
  private final double a2;
  private final double highA1;
  private final double highA2;
  private final double[] state = new double[8];

  KWeighting(int sampleRate) {
    double k = Math.tan(Math.PI * SHELF_HERTZ / sampleRate);
    double band = Math.pow(SHELF_GAIN, 0.4996667741545416) * k / SHELF_Q;
    double a0 = 1 + k / SHELF_Q + k * k;
    b0 = (SHELF_GAIN + band + k * k) / a0;
    b1 = 2 * (k * k - SHELF_GAIN) / a0;
    b2 = (SHELF_GAIN - band + k * k) / a0;
    a1 = 2 * (k * k - 1) / a0;
    a2 = (1 - k / SHELF_Q + k * k) / a0;
    k = Math.tan(Math.PI * HIGH_PASS_HERTZ / sampleRate);
    a0 = 1 + k / HIGH_PASS_Q + k * k;
    highA1 = 2 * (k * k - 1) / a0;
    highA2 = (1 - k / HIGH_PASS_Q + k * k) / a0;
  }

  /**
   * Filters {@code [from..to)} of two channels, and returns the energy of the output. The filter
   * state carries over between calls. Each step depends on the previous one, so the CPU can filter
   * a second channel in the same time.
   */
  double energy(float[] left, float[] right, int from, int to) {
    double s1 = state[0];
    double s2 = state[1];
    double h1 = state[2];
    double h2 = state[3];
    double t1 = state[4];
    double t2 = state[5];
    double g1 = state[6];
    double g2 = state[7];
    double energy = 0;
    for (int i = from; i < to; i++) {
      double x = left[i];
      double y = b0 * x + s1;
      s1 = b1 * x + s2 - a1 * y;
      s2 = b2 * x - a2 * y;
      double z = y + h1;
      h1 = h2 - 2 * y - highA1 * z;
      h2 = y - highA2 * z;

      double u = right[i];
      double v = b0 * u + t1;
      t1 = b1 * u + t2 - a1 * v;
      t2 = b2 * u - a2 * v;
      double w = v + g1;
      g1 = g2 - 2 * v - highA1 * w;
      g2 = v - highA2 * w;
      energy += z * z + w * w;
    }
    double[] finalState = {s1, s2, h1, h2, t1, t2, g1, g2};
    Arrays.setAll(state, i -> flushDenormal(finalState[i]));
    return energy;
  }

  /** During silence, the state would otherwise decay to denormal numbers, which are slow. */
  private static double flushDenormal(double value) {
    return Math.abs(value) < 1e-30 ? 0 : value;
  }
}
