package io.stemline.scoring.metrics;

import java.util.Arrays;
import java.util.stream.Stream;
import org.jtransforms.fft.DoubleFFT_1D;

/**
 * The double-precision spectrum of a real signal. The real and imaginary parts are separate arrays,
 * so that loops over them can be vectorised.
 */
final class Spectrum {
  private final double[] re;
  private final double[] im;

  private Spectrum(int bins) {
    re = new double[bins];
    im = new double[bins];
  }

  /** The transform for one size. Not thread-safe. */
  static final class Transform {
    static {
      // JTransforms would run large transforms on extra threads, but all cores are already busy.
      org.visnow.jlargearrays.ConcurrencyUtils.setNumberOfThreads(1);
    }

    private final DoubleFFT_1D fft;
    private final double[] work;

    Transform(int size) {
      fft = new DoubleFFT_1D(size);
      work = new double[size];
    }

    Spectrum zeros() {
      return new Spectrum(work.length / 2 + 1);
    }

    Spectrum[] zeros(int count) {
      return Stream.generate(this::zeros).limit(count).toArray(Spectrum[]::new);
    }

    /**
     * Transforms {@code samples[from..to)}, placed at offset {@code at} in a zero-padded buffer.
     */
    void forward(float[] samples, int from, int to, int at, Spectrum spectrum) {
      Arrays.fill(work, 0, at, 0);
      for (int i = from; i < to; i++) {
        work[at + i - from] = samples[i];
      }
      Arrays.fill(work, at + to - from, work.length, 0);
      finish(spectrum);
    }

    Spectrum forward(double[] samples) {
      Arrays.fill(work, 0);
      System.arraycopy(samples, 0, work, 0, samples.length);
      Spectrum spectrum = zeros();
      finish(spectrum);
      return spectrum;
    }

    void inverse(Spectrum spectrum, double[] samples) {
      int half = work.length / 2;
      for (int k = 0; k < half; k++) {
        samples[2 * k] = spectrum.re[k];
        samples[2 * k + 1] = spectrum.im[k];
      }
      samples[1] = spectrum.re[half];
      fft.realInverse(samples, true);
    }

    /** JTransforms stores the real Nyquist bin in place of bin 0's imaginary part. */
    private void finish(Spectrum spectrum) {
      fft.realForward(work);
      int half = work.length / 2;
      for (int k = 0; k < half; k++) {
        spectrum.re[k] = work[2 * k];
        spectrum.im[k] = work[2 * k + 1];
      }
      spectrum.re[half] = work[1];
      spectrum.im[0] = 0;
    }
  }

  void clear() {
    Arrays.fill(re, 0);
    Arrays.fill(im, 0);
  }

  /** Adds the spectrum of the convolution of two signals. */
  void addProduct(Spectrum a, Spectrum b) {
    add(re, a.re, b.re, -1, a.im, b.im);
    add(im, a.re, b.im, 1, a.im, b.re);
  }

  /** Adds the spectrum of the cross-correlation of two signals, in which {@code b} lags. */
  void addCorrelation(Spectrum a, Spectrum b) {
    add(re, a.re, b.re, 1, a.im, b.im);
    add(im, a.re, b.im, -1, a.im, b.re);
  }

  private static void add(
      double[] sum, double[] a, double[] b, double sign, double[] c, double[] d) {
    for (int k = 0; k < sum.length; k++) {
      sum[k] += a[k] * b[k] + sign * (c[k] * d[k]);
    }
  }
}
