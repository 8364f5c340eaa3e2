package io.stemline.scoring.metrics;

import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Chunk;
import io.stemline.audio.dsp.ChunkPlan;
import io.stemline.audio.dsp.Chunker;
import io.stemline.audio.dsp.Levels;
import io.stemline.audio.dsp.Padding;
import java.io.IOException;
import java.util.Arrays;

/**
 * Computes the cross-correlations of whole signals at short lags, in one pass and in bounded
 * memory.
 *
 * <p>The signals are split into segments that overlap by the longest lag. Any two samples within
 * that lag appear together in one segment, or in two segments and their overlap. The total is
 * therefore the sum over the segments minus the sum over the overlaps.
 */
final class Correlations {
  private static final int SIZE = 8192;

  /**
   * Element [a][b][k] is the sum over n of x[a][n] * x[b][n + k], where a is a reference channel.
   */
  private final double[][][] byLag;

  private final float[] peaks;

  /** Reads {@code signals}, whose first channels are the references. */
  Correlations(AudioStream signals, int references, int lags) throws IOException {
    int channels = signals.channels();
    byLag = new double[references][channels][lags];
    peaks = new float[channels];
    Sums segments = new Sums(SIZE, references, channels);
    Sums overlaps = new Sums(2 * lags, references, channels);
    int frames = SIZE - lags;
    Chunker chunker =
        new Chunker(signals, ChunkPlan.rectangular(frames, frames - lags, 0, Padding.ZERO));
    boolean first = true;
    for (Chunk chunk = chunker.next(); chunk != null; chunk = chunker.next(), first = false) {
      segments.add(chunk.samples(), frames);
      if (!first) {
        overlaps.add(chunk.samples(), lags);
      }
      for (int c = 0; c < channels; c++) {
        peaks[c] = peaks[c] > 0 ? peaks[c] : Levels.peak(chunk.samples()[c], frames);
      }
    }
    segments.addTo(byLag, 1);
    overlaps.addTo(byLag, -1);
  }

  double at(int reference, int other, int lag) {
    return byLag[reference][other][lag];
  }

  boolean isSilent(int channel) {
    return peaks[channel] == 0;
  }

  /** Cross-spectra of each reference with itself and with every later channel. */
  private static final class Sums {
    private final int size;
    private final Spectrum.Transform transform;
    private final Spectrum[] spectra;
    private final Spectrum[][] sums;

    Sums(int size, int references, int channels) {
      this.size = size;
      transform = new Spectrum.Transform(size);
      spectra = transform.zeros(channels);
      sums = new Spectrum[references][];
      Arrays.setAll(sums, a -> transform.zeros(channels - a));
    }

    void add(float[][] samples, int frames) {
      for (int c = 0; c < spectra.length; c++) {
        transform.forward(samples[c], 0, frames, 0, spectra[c]);
      }
      for (int a = 0; a < sums.length; a++) {
        for (int b = a; b < spectra.length; b++) {
          sums[a][b - a].addCorrelation(spectra[a], spectra[b]);
        }
      }
    }

    void addTo(double[][][] byLag, int sign) {
      double[] circular = new double[size];
      for (int a = 0; a < sums.length; a++) {
        for (int b = a; b < spectra.length; b++) {
          transform.inverse(sums[a][b - a], circular);
          for (int k = 0; k < byLag[a][b].length; k++) {
            byLag[a][b][k] += sign * circular[k];
            if (b > a && b < sums.length) {
              byLag[b][a][k] += sign * circular[(size - k) % size];
            }
          }
        }
      }
    }
  }
}
