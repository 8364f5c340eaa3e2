package io.stemline.audio.dsp;

import org.jspecify.annotations.Nullable;

/**
 * The short-time Fourier transform (STFT) and its inverse, one STFT frame at a time. A spectrum has
 * {@code size / 2 + 1} bins, stored as interleaved real and imaginary parts. Not thread-safe.
 */
public final class Stft {
  private final int size;
  private final int hop;
  private final float[] window;
  private final float[] work;
  private final float[] sum;
  private @Nullable RealFft fft;

  /** STFT frame {@code t} starts at sample {@code t * hop}. The {@code size} must be even. */
  public Stft(int size, int hop, Window window) {
    if (size < 2 || size % 2 != 0 || hop < 1 || hop > size) {
      throw new IllegalArgumentException(
          "an STFT needs an even size and a hop from 1 to that size, not %d and %d"
              .formatted(size, hop));
    }
    this.size = size;
    this.hop = hop;
    this.window = window.weights(size, hop);
    this.work = new float[size];
    this.sum = new float[size];
  }

  public int bins() {
    return size / 2 + 1;
  }

  /** The number of samples that {@code frames} STFT frames cover. */
  public int span(int frames) {
    return (frames - 1) * hop + size;
  }

  /** Writes the spectrum of STFT frame {@code t} of {@code signal}. */
  public void forward(float[] signal, int t, float[] spectrum) {
    // The JIT vectorises a loop only if all arrays use the same index, so copy the samples first.
    System.arraycopy(signal, t * hop, work, 0, size);
    for (int i = 0; i < size; i++) {
      work[i] *= window[i];
    }
    fft().forward(work, spectrum);
  }

  /** Adds the windowed inverse of {@code spectrum} to {@code signal}, at STFT frame {@code t}. */
  public void addInverse(float[] spectrum, int t, float[] signal) {
    fft().inverse(spectrum, work);
    System.arraycopy(signal, t * hop, sum, 0, size);
    for (int i = 0; i < size; i++) {
      sum[i] += work[i] * window[i];
    }
    System.arraycopy(sum, 0, signal, t * hop, size);
  }

  /**
   * The sum of the squared windows of {@code frames} STFT frames. This is each sample's gain after
   * a forward and an inverse transform.
   */
  public float[] taper(int frames) {
    float[] taper = new float[span(frames)];
    for (int t = 0; t < frames; t++) {
      for (int i = 0; i < size; i++) {
        taper[t * hop + i] += window[i] * window[i];
      }
    }
    return taper;
  }

  /** Creates the FFT on first use, so that planning a job loads no native library. */
  private RealFft fft() {
    if (fft == null) {
      fft = RealFft.of(size);
    }
    return fft;
  }
}
