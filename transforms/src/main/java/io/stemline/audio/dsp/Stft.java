package io.stemline.audio.dsp;

import org.jspecify.annotations.Nullable;

/**
 * The short-time Fourier transform and its inverse, one frame at a time. A frame's spectrum is
 * {@code size / 2 + 1} bins, each a real and then an imaginary part. Not thread-safe.
 */
public final class Stft {
  private final int size;
  private final int hop;
  private final float[] window;
  private final float[] work;
  private final float[] sum;
  private @Nullable RealFft fft;

  /** Frames of an even {@code size}, of which frame {@code t} starts at sample {@code t * hop}. */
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

  /** How many samples {@code frames} frames span. */
  public int span(int frames) {
    return (frames - 1) * hop + size;
  }

  /** Writes the spectrum of frame {@code t} of {@code signal}. */
  public void forward(float[] signal, int t, float[] spectrum) {
    // Loops whose arrays share one index are vectorised, so the frame is copied out first.
    System.arraycopy(signal, t * hop, work, 0, size);
    for (int i = 0; i < size; i++) {
      work[i] *= window[i];
    }
    fft().forward(work, spectrum);
  }

  /** Adds the windowed inverse of {@code spectrum} to {@code signal}, as its frame {@code t}. */
  public void addInverse(float[] spectrum, int t, float[] signal) {
    fft().inverse(spectrum, work);
    System.arraycopy(signal, t * hop, sum, 0, size);
    for (int i = 0; i < size; i++) {
      sum[i] += work[i] * window[i];
    }
    System.arraycopy(sum, 0, signal, t * hop, size);
  }

  /** What a trip through both transforms multiplies the samples of {@code frames} frames by. */
  public float[] taper(int frames) {
    float[] taper = new float[span(frames)];
    for (int t = 0; t < frames; t++) {
      for (int i = 0; i < size; i++) {
        taper[t * hop + i] += window[i] * window[i];
      }
    }
    return taper;
  }

  /** Made when first used, so that planning loads no native library. */
  private RealFft fft() {
    if (fft == null) {
      fft = RealFft.of(size);
    }
    return fft;
  }
}
