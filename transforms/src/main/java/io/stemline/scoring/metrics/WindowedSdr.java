package io.stemline.scoring.metrics;

import io.stemline.audio.dsp.AudioStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.descriptive.rank.Median;

/** The SDR of {@link BssEval} alone, which needs no filters and only one pass. */
public final class WindowedSdr {
  /** Which signals have sound in one window, and each reference's mean square and SDR. */
  @SuppressWarnings("ArrayRecordComponent") // Windows are never compared.
  private record Window(BitSet audible, double[] power, double[] sdrDb) {}

  private final int sources;
  private final List<Window> windows = new ArrayList<>();
  private final BitSet everAudible = new BitSet();

  /** Reads a stream whose channels hold {@code sources} references, and then the estimates. */
  public WindowedSdr(AudioStream signals, int rate, int channels, int sources) throws IOException {
    this.sources = sources;
    float[][] samples = new float[signals.channels()][rate];
    int count = signals.read(samples, 0, rate);
    do {
      Window window = measure(samples, count, channels, sources);
      windows.add(window);
      everAudible.or(window.audible());
    } while ((count = signals.read(samples, 0, rate)) == rate);
    // The final partial window is not scored, but a signal that has sound there is not silent.
    everAudible.or(measure(samples, count, channels, sources).audible());
  }

  /** The median over the windows, in dB, or NaN if no window has a finite ratio. */
  public double median(int source) {
    if (!everAudible.get(sources + source)) {
      return Double.NaN;
    }
    return new Median()
        .evaluate(
            windows.stream()
                .filter(window -> window.audible().equals(everAudible))
                .mapToDouble(window -> window.sdrDb()[source])
                .filter(Double::isFinite)
                .toArray());
  }

  /** The RMS level of a scored reference in its loudest window, in dBFS. */
  public double loudestDb(int source) {
    return WaveformScores.db(
        windows.stream().mapToDouble(window -> window.power()[source]).max().orElseThrow());
  }

  private static Window measure(float[][] samples, int count, int channels, int sources) {
    int signals = samples.length / channels;
    BitSet audible = new BitSet();
    IntStream.range(0, signals)
        .filter(signal -> !BssEval.isSilent(samples, signal, channels, count))
        .forEach(audible::set);
    double[] power = new double[signals - sources];
    double[] sdrDb = new double[power.length];
    for (int source = 0; source < power.length; source++) {
      double energy = 0;
      double error = 0;
      for (int c = 0; c < channels; c++) {
        float[] reference = samples[source * channels + c];
        float[] estimate = samples[(sources + source) * channels + c];
        for (int i = 0; i < count; i++) {
          double s = reference[i];
          energy += s * s;
          error += (estimate[i] - s) * (estimate[i] - s);
        }
      }
      power[source] = energy / count / channels;
      sdrDb[source] = WaveformScores.db(energy / error);
    }
    return new Window(audible, power, sdrDb);
  }
}
