package io.stemline.dataset.feature;

import io.stemline.audio.dsp.CentredStft;
import io.stemline.audio.dsp.Masks;
import io.stemline.audio.dsp.Window;
import io.stemline.dataset.recipe.Features;
import java.util.Arrays;

/** Makes spectrograms as torchaudio's {@code Spectrogram} and {@code MelSpectrogram} do. */
public final class FeatureExtractor {
  private static final float LOG_FLOOR = 1e-6f;

  private final Features features;
  private final CentredStft stft;

  /** The corner frequencies of the triangular mel filters, in FFT bins. */
  private final double[] corners;

  /** Creates an extractor for signals that are {@code frames} samples long. Not thread-safe. */
  public FeatureExtractor(Features features, int rate, int frames) {
    this.features = features;
    this.stft = new CentredStft(features.fftSize(), features.hop(), Window.HANN, false, frames);
    this.corners = new double[features.mels() + 2];
    // The HTK mel scale is linear in log(700 Hz + frequency).
    double top = 1 + rate / 2.0 / 700;
    Arrays.setAll(
        corners,
        i -> 700 * (Math.pow(top, i / (features.mels() + 1.0)) - 1) * features.fftSize() / rate);
  }

  /** Computes the spectrogram of {@code samples[channel][sample]}. */
  public Spectrogram of(float[][] samples) {
    float[][][] values = new float[samples.length][stft.frames()][];
    for (int c = 0; c < samples.length; c++) {
      float[][] frames = values[c];
      stft.forward(samples[c], (t, spectrum) -> frames[t] = frameOf(spectrum));
    }
    return new Spectrogram(values);
  }

  private float[] frameOf(float[] spectrum) {
    float[] magnitudes = new float[stft.bins()];
    Masks.magnitudes(spectrum, 1, magnitudes);
    float[] frame = features.kind() == Features.Kind.MEL ? toMelBands(magnitudes) : magnitudes;
    for (int k = 0; features.log() && k < frame.length; k++) {
      frame[k] = (float) Math.log(frame[k] + LOG_FLOOR);
    }
    return frame;
  }

  private float[] toMelBands(float[] magnitudes) {
    float[] bands = new float[features.mels()];
    for (int m = 0; m < bands.length; m++) {
      for (int k = (int) Math.ceil(corners[m]); k < corners[m + 2] && k < magnitudes.length; k++) {
        double rising = (k - corners[m]) / (corners[m + 1] - corners[m]);
        double falling = (corners[m + 2] - k) / (corners[m + 2] - corners[m + 1]);
        bands[m] += (float) (Math.min(rising, falling) * magnitudes[k] * magnitudes[k]);
      }
    }
    return bands;
  }
}
