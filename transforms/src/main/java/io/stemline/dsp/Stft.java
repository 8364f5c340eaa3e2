package io.stemline.dsp;

import org.jtransforms.fft.FloatFFT_1D;

/**
 * The short-time Fourier transform and its inverse, one frame at a time. A frame's spectrum is
 * {@code size / 2 + 1} bins, each a real and then an imaginary part. Not thread-safe.
 */
public final class Stft {
  static {
    // JTransforms would spread large transforms over threads; ours are busy already.
    org.visnow.jlargearrays.ConcurrencyUtils.setNumberOfThreads(1);
  }

  private final int size;
  private final int hop;
  private final float[] window;
  private final FloatFFT_1D fft;
  private final float[] work;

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
    this.fft = new FloatFFT_1D(size);
    this.work = new float[size];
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
    System.arraycopy(signal, t * hop, spectrum, 0, size);
    for (int i = 0; i < size; i++) {
      spectrum[i] *= window[i];
    }
    fft.realForward(spectrum);
    // JTransforms keeps the top bin, which is real, in place of bin 0's imaginary part.
    spectrum[size] = spectrum[1];
    spectrum[size + 1] = 0;
    spectrum[1] = 0;
  }

  /** Adds the windowed inverse of {@code spectrum} to {@code signal}, as its frame {@code t}. */
  public void addInverse(float[] spectrum, int t, float[] signal) {
    System.arraycopy(spectrum, 0, work, 0, size);
    work[1] = spectrum[size];
    fft.realInverse(work, true);
    int start = t * hop;
    for (int i = 0; i < size; i++) {
      signal[start + i] += work[i] * window[i];
    }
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
}
