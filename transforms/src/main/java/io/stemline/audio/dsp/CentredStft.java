package io.stemline.audio.dsp;

import java.util.Arrays;

/**
 * PyTorch's centred transform of signals of one length: half a window of reflected padding at each
 * end, and an inverse that is divided by the summed squared window. Not thread-safe.
 */
public final class CentredStft {
  /** PyTorch refuses to divide by less. */
  private static final float LEAST_TAPER = 1e-11f;

  /** Reads or fills the spectrum of frame {@code t}, in the layout of {@link Stft}. */
  public interface Frame {
    void at(int t, float[] spectrum);
  }

  private final Stft stft;
  private final int half;
  private final int samples;
  private final int frames;
  private final float gain;
  private final float[] padded;
  private final float[] inverseGains;
  private final float[] spectrum;

  /** With {@code normalised}, spectra are divided by the square root of {@code size}. */
  public CentredStft(int size, int hop, Window window, boolean normalised, int samples) {
    if (samples <= size / 2) {
      throw new IllegalArgumentException(
          "a centred STFT of size %d needs over %d samples, not %d"
              .formatted(size, size / 2, samples));
    }
    this.stft = new Stft(size, hop, window);
    this.half = size / 2;
    this.samples = samples;
    this.frames = samples / hop + 1;
    this.gain = normalised ? (float) (1 / Math.sqrt(size)) : 1;
    this.padded = new float[samples + size];
    this.spectrum = new float[2 * stft.bins()];
    float[] taper = Arrays.copyOf(stft.taper(frames), padded.length);
    this.inverseGains = new float[samples];
    for (int i = 0; i < samples; i++) {
      inverseGains[i] = taper[half + i] < LEAST_TAPER ? 0 : 1 / (gain * taper[half + i]);
    }
  }

  public int bins() {
    return stft.bins();
  }

  public int frames() {
    return frames;
  }

  /** Shows {@code reader} each frame of {@code signal} in turn, in an array that is used again. */
  public void forward(float[] signal, Frame reader) {
    for (int i = 0; i < samples; i++) {
      padded[half + i] = gain * signal[i];
    }
    Padding.reflect(padded, half, half + samples, padded.length);
    for (int t = 0; t < frames; t++) {
      stft.forward(padded, t, spectrum);
      reader.at(t, spectrum);
    }
  }

  /** Writes the signal whose frames {@code writer} gives. It must set every bin of each. */
  public void inverse(Frame writer, float[] signal) {
    Arrays.fill(padded, 0);
    for (int t = 0; t < frames; t++) {
      writer.at(t, spectrum);
      stft.addInverse(spectrum, t, padded);
    }
    for (int i = 0; i < samples; i++) {
      signal[i] = padded[half + i] * inverseGains[i];
    }
  }
}
