package io.stemline.audio.dsp;

import java.util.Arrays;

/**
 * An STFT of fixed-length signals that matches {@code torch.stft} with {@code center=True}. Each
 * end gets half a window of reflection padding, and the inverse is divided by the sum of the
 * squared windows. Not thread-safe.
 */
public final class CentredStft {
  /** The smallest window sum that PyTorch divides by. */
  private static final float MIN_WINDOW_SUM = 1e-11f;

  /** Reads or fills the spectrum of STFT frame {@code t}, in the layout of {@link Stft}. */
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
      inverseGains[i] = taper[half + i] < MIN_WINDOW_SUM ? 0 : 1 / (gain * taper[half + i]);
    }
  }

  public int bins() {
    return stft.bins();
  }

  public int frames() {
    return frames;
  }

  /** Passes each STFT frame of {@code signal} to {@code reader}. The spectrum array is reused. */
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

  /**
   * Reconstructs {@code signal} from the STFT frames that {@code writer} supplies. The writer must
   * set every bin.
   */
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
