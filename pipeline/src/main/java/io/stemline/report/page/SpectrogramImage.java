package io.stemline.report.page;

import io.stemline.audio.dsp.Masks;
import io.stemline.audio.dsp.Stft;
import io.stemline.audio.dsp.Window;

/** A small picture of a stereo excerpt, with frequency on a logarithmic scale. */
final class SpectrogramImage {
  // player.js has the same sizes.
  private static final int COLUMNS = 400;
  private static final int ROWS = 96;

  private static final int FFT_SIZE = 2048;
  private static final double LOWEST_HZ = 60;
  private static final double HIGHEST_HZ = 18_000;
  private static final double RANGE_DB = 75;

  private SpectrogramImage() {}

  /**
   * Returns one byte per pixel, row by row from the top. A tone at half of {@code peak} gives 255.
   */
  static byte[] of(float[][] samples, int rate, float peak) {
    Stft stft = new Stft(FFT_SIZE, 1, Window.HANN);
    int frames = samples[0].length;
    float[] padded = new float[frames + FFT_SIZE];
    for (int i = 0; i < frames; i++) {
      padded[FFT_SIZE / 2 + i] = (samples[0][i] + samples[1][i]) / 2;
    }
    float[] spectrum = new float[2 * stft.bins()];
    float[] magnitudes = new float[stft.bins()];
    byte[] pixels = new byte[ROWS * COLUMNS];
    for (int column = 0; column < COLUMNS; column++) {
      stft.forward(padded, (int) ((column + 0.5) * frames / COLUMNS), spectrum);
      Masks.magnitudes(spectrum, 8f / FFT_SIZE / peak, magnitudes);
      for (int row = 0; row < ROWS; row++) {
        float max = magnitudes[binAt(row, rate)];
        for (int bin = binAt(row, rate); bin < binAt(row + 1, rate); bin++) {
          max = Math.max(max, magnitudes[bin]);
        }
        double brightness = 1 + 20 * Math.log10(max) / RANGE_DB;
        pixels[(ROWS - 1 - row) * COLUMNS + column] =
            (byte) (255 * Math.max(0, Math.min(1, brightness)));
      }
    }
    return pixels;
  }

  private static int binAt(int row, int rate) {
    return (int)
        Math.round(
            LOWEST_HZ * Math.pow(HIGHEST_HZ / LOWEST_HZ, (double) row / ROWS) * FFT_SIZE / rate);
  }
}
