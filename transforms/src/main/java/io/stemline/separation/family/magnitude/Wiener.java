package io.stemline.separation.family.magnitude;

import java.util.Arrays;

/**
 * Open-Unmix's multichannel Wiener filter. In each bin, a source has a power v per frame, and one
 * spatial covariance matrix R per block of frames. Each iteration estimates v and R from the
 * sources' spectra, and then recomputes each spectrum as v R C⁻¹ x. Here x is the mixture, and C is
 * the sum of v R over all sources.
 *
 * <p>Only v and R are kept between iterations, and the spectra of one frame. Not thread-safe.
 */
final class Wiener {
  // The floors apply to a block that is scaled so that no magnitude exceeds MAX_MAGNITUDE.
  private static final double MAX_MAGNITUDE = 10;
  private static final double POWER_FLOOR = 1e-10;
  private static final double COVARIANCE_FLOOR = 1e-5;

  /** Reads or fills frame {@code t} of all sources, as [source][channel][bin, complex]. */
  interface Frame {
    void at(int t, float[][][] sources);
  }

  /** For each bin, a Hermitian matrix: its diagonal, and the entry at the top right. */
  private static final class Covariances {
    final double[] left;
    final double[] right;
    final double[] re;
    final double[] im;

    Covariances(int bins) {
      left = new double[bins];
      right = new double[bins];
      re = new double[bins];
      im = new double[bins];
    }

    void clear() {
      Arrays.fill(left, 0);
      Arrays.fill(right, 0);
      Arrays.fill(re, 0);
      Arrays.fill(im, 0);
    }
  }

  private final int iterations;
  private final int channels;
  private final int bins;

  /** v, as [frame of the block][source][bin]. */
  private final float[][][] powers;

  /** Each source's R, and the sums from which the next R is computed. */
  private final Covariances[] covariances;

  private final Covariances[] sums;
  private final Covariances total;

  /** Mono is filtered as stereo with a silent second channel, which gives the same result. */
  private final float[][][] sources;

  private final float[] silence;

  /** C⁻¹ x, as [channel][bin, complex]. */
  private final double[][] solved;

  Wiener(int iterations, int sources, int channels, int blockFrames, int bins) {
    this.iterations = iterations;
    this.channels = channels;
    this.bins = bins;
    this.powers = new float[blockFrames][sources][bins];
    this.covariances = new Covariances[sources];
    this.sums = new Covariances[sources];
    Arrays.setAll(covariances, s -> new Covariances(bins));
    Arrays.setAll(sums, s -> new Covariances(bins));
    this.total = new Covariances(bins);
    this.sources = new float[sources][2][2 * bins];
    this.silence = new float[2 * bins];
    this.solved = new double[2][2 * bins];
  }

  /**
   * Filters the first {@code frames} of a mixture, block by block.
   *
   * @param mixture as [channel][frame][bin, complex]
   * @param gain the floors apply as if the mixture had been multiplied by this
   * @param first fills in the estimates to start from
   * @param last receives the result
   */
  void filter(float[][][] mixture, int frames, float gain, Frame first, Frame last) {
    for (int from = 0; from < frames; from += powers.length) {
      int to = Math.min(frames, from + powers.length);
      double unit =
          Math.max(
              1 / ((double) gain * gain), peak(mixture, from, to) / MAX_MAGNITUDE / MAX_MAGNITUDE);
      for (float[][] source : sources) {
        // Clear mono's second channel, so that a NaN in one chunk cannot reach the next chunk.
        Arrays.fill(source[1], 0);
      }
      for (int t = from; t < to; t++) {
        first.at(t, sources);
        measure(powers[t - from]);
      }
      for (int iteration = 1; iteration <= iterations; iteration++) {
        updateCovariances(POWER_FLOOR * unit);
        for (int t = from; t < to; t++) {
          sumCovariances(powers[t - from]);
          solve(mixture[0][t], channels == 2 ? mixture[1][t] : silence, COVARIANCE_FLOOR * unit);
          updateSources(powers[t - from]);
          if (iteration < iterations) {
            measure(powers[t - from]);
          } else {
            last.at(t, sources);
          }
        }
      }
    }
  }

  /** The largest squared magnitude. */
  private double peak(float[][][] mixture, int from, int to) {
    double peak = 0;
    for (float[][] channel : mixture) {
      for (int t = from; t < to; t++) {
        float[] x = channel[t];
        for (int i = 0; i < 2 * bins; i += 2) {
          double power = (double) x[i] * x[i] + (double) x[i + 1] * x[i + 1];
          if (power > peak) {
            peak = power;
          }
        }
      }
    }
    return peak;
  }

  /** Stores this frame's v, and adds its y yᴴ to the sums. */
  private void measure(float[][] power) {
    double perChannel = 1.0 / channels;
    for (int s = 0; s < sources.length; s++) {
      float[] l = sources[s][0];
      float[] r = sources[s][1];
      float[] v = power[s];
      Covariances sum = sums[s];
      for (int k = 0; k < bins; k++) {
        double lRe = l[2 * k];
        double lIm = l[2 * k + 1];
        double rRe = r[2 * k];
        double rIm = r[2 * k + 1];
        double left = lRe * lRe + lIm * lIm;
        double right = rRe * rRe + rIm * rIm;
        v[k] = (float) ((left + right) * perChannel);
        sum.left[k] += left;
        sum.right[k] += right;
        sum.re[k] += lRe * rRe + lIm * rIm;
        sum.im[k] += lIm * rRe - lRe * rIm;
      }
    }
  }

  private void updateCovariances(double floor) {
    for (int s = 0; s < sums.length; s++) {
      Covariances sum = sums[s];
      Covariances covariance = covariances[s];
      for (int k = 0; k < bins; k++) {
        double scale = 1 / (floor + (sum.left[k] + sum.right[k]) / channels);
        covariance.left[k] = sum.left[k] * scale;
        covariance.right[k] = sum.right[k] * scale;
        covariance.re[k] = sum.re[k] * scale;
        covariance.im[k] = sum.im[k] * scale;
      }
      sum.clear();
    }
  }

  private void sumCovariances(float[][] power) {
    total.clear();
    for (int s = 0; s < covariances.length; s++) {
      float[] v = power[s];
      Covariances covariance = covariances[s];
      for (int k = 0; k < bins; k++) {
        total.left[k] += v[k] * covariance.left[k];
        total.right[k] += v[k] * covariance.right[k];
        total.re[k] += v[k] * covariance.re[k];
        total.im[k] += v[k] * covariance.im[k];
      }
    }
  }

  private void solve(float[] l, float[] r, double floor) {
    double[] zl = solved[0];
    double[] zr = solved[1];
    for (int k = 0; k < bins; k++) {
      double left = total.left[k];
      double right = total.right[k];
      double re = total.re[k];
      double im = total.im[k];
      // With identical channels, the first term is 0 except for rounding error. The floor is added
      // separately so that rounding cannot lose it, which keeps the determinant positive.
      double determinant =
          Math.max(0, left * right - re * re - im * im) + floor * (left + right + floor);
      double scale = 1 / determinant;
      int i = 2 * k;
      zl[i] = scale * ((right + floor) * l[i] - (re * r[i] - im * r[i + 1]));
      zl[i + 1] = scale * ((right + floor) * l[i + 1] - (re * r[i + 1] + im * r[i]));
      zr[i] = scale * ((left + floor) * r[i] - (re * l[i] + im * l[i + 1]));
      zr[i + 1] = scale * ((left + floor) * r[i + 1] - (re * l[i + 1] - im * l[i]));
    }
  }

  private void updateSources(float[][] power) {
    double[] zl = solved[0];
    double[] zr = solved[1];
    for (int s = 0; s < sources.length; s++) {
      float[] l = sources[s][0];
      float[] r = sources[s][1];
      float[] v = power[s];
      Covariances covariance = covariances[s];
      for (int k = 0; k < bins; k++) {
        double left = v[k] * covariance.left[k];
        double right = v[k] * covariance.right[k];
        double re = v[k] * covariance.re[k];
        double im = v[k] * covariance.im[k];
        int i = 2 * k;
        l[i] = (float) (left * zl[i] + re * zr[i] - im * zr[i + 1]);
        l[i + 1] = (float) (left * zl[i + 1] + re * zr[i + 1] + im * zr[i]);
        r[i] = (float) (right * zr[i] + re * zl[i] + im * zl[i + 1]);
        r[i + 1] = (float) (right * zr[i + 1] + re * zl[i + 1] - im * zl[i]);
      }
    }
  }
}
