package io.stemline.scoring.metrics;

import io.stemline.audio.dsp.AudioStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.descriptive.rank.Median;

/**
 * BSS Eval version 4 for source images, as in museval. The distortion filters are fitted to the
 * whole track, and the ratios are computed in one-second windows. The signals are read twice.
 */
public final class BssEval {
  private static final int SIZE = 4096;
  private static final int TAIL = DistortionFilters.TAPS - 1;

  /** Medians over the windows, in dB. A value is NaN if no window has a finite ratio. */
  public record Medians(double sdr, double isr, double sir, double sar) {}

  /** Opens a stream whose channels contain the references, followed by the estimates. */
  public interface Signals {
    AudioStream open() throws IOException;
  }

  private final int channels;
  private final int sources;
  private final List<Estimate> estimates = new ArrayList<>();
  private final int[] nonSilent;
  private final Spectrum.Transform transform = new Spectrum.Transform(SIZE);
  private final Spectrum[] spectra;
  private final Spectrum product = transform.zeros();
  private final double[] targetProjection = new double[SIZE];
  private final double[] fullProjection = new double[SIZE];

  private BssEval(Correlations correlations, int channels, int sources, int estimated) {
    this.channels = channels;
    this.sources = sources;
    // As in museval, a window is skipped if any signal is silent in it. Signals that are silent in
    // the whole track are exempt from this rule.
    nonSilent =
        IntStream.range(0, sources + estimated)
            .filter(signal -> !channelsOf(signal).allMatch(correlations::isSilent))
            .toArray();
    spectra = transform.zeros(sources * channels);
    int[] scored =
        IntStream.range(0, estimated)
            .filter(j -> isNonSilent(j) && isNonSilent(sources + j))
            .toArray();
    if (scored.length > 0) {
      DistortionFilters all =
          new DistortionFilters(
              correlations,
              IntStream.range(0, sources * channels).toArray(),
              Arrays.stream(scored).flatMap(j -> channelsOf(sources + j)).toArray(),
              transform);
      for (int j : scored) {
        DistortionFilters target =
            new DistortionFilters(
                correlations,
                channelsOf(j).toArray(),
                channelsOf(sources + j).toArray(),
                transform);
        estimates.add(new Estimate(j, target, all, estimates.size() * channels));
      }
    }
  }

  /**
   * Scores each estimate against the reference with the same index. Any additional references count
   * only as interference.
   */
  public static List<Medians> of(Signals signals, int rate, int channels, int sources)
      throws IOException {
    BssEval eval;
    int estimated;
    try (AudioStream stream = signals.open()) {
      estimated = stream.channels() / channels - sources;
      Correlations correlations =
          new Correlations(stream, sources * channels, DistortionFilters.TAPS);
      eval = new BssEval(correlations, channels, sources, estimated);
    }
    try (AudioStream stream = signals.open()) {
      float[][] window = new float[stream.channels()][rate];
      // A final partial window is scored only if the track is shorter than one second.
      int count = stream.read(window, 0, rate);
      do {
        eval.measure(window, count);
      } while ((count = stream.read(window, 0, rate)) == rate);
    }
    Medians[] medians = new Medians[estimated];
    Arrays.fill(medians, new Medians(Double.NaN, Double.NaN, Double.NaN, Double.NaN));
    eval.estimates.forEach(estimate -> medians[estimate.source] = estimate.medians());
    return List.of(medians);
  }

  private void measure(float[][] window, int count) {
    if (estimates.isEmpty()
        || Arrays.stream(nonSilent).anyMatch(signal -> isSilent(window, signal, channels, count))) {
      return;
    }
    // Overlap-save convolution of the zero-padded window, including the filters' tails.
    for (int start = 0; start < count + TAIL; start += SIZE - TAIL) {
      int from = Math.max(0, start - TAIL);
      int to = Math.min(count, start - TAIL + SIZE);
      for (int c = 0; c < spectra.length; c++) {
        transform.forward(window[c], from, to, from - (start - TAIL), spectra[c]);
      }
      for (Estimate estimate : estimates) {
        estimate.add(window, count, start);
      }
    }
    estimates.forEach(Estimate::endWindow);
  }

  /** Uses museval's test, in which channels that sum to zero also count as silent. */
  static boolean isSilent(float[][] window, int signal, int channels, int count) {
    for (int i = 0; i < count; i++) {
      double sum = 0;
      for (int c = 0; c < channels; c++) {
        sum += window[signal * channels + c][i];
      }
      if (sum != 0) {
        return false;
      }
    }
    return true;
  }

  private boolean isNonSilent(int signal) {
    return Arrays.binarySearch(nonSilent, signal) >= 0;
  }

  private IntStream channelsOf(int signal) {
    return IntStream.range(signal * channels, (signal + 1) * channels);
  }

  /**
   * One estimate's filters, its energies in the current window, and its ratios in earlier windows.
   */
  private final class Estimate {
    private final int source;
    private final DistortionFilters target;
    private final DistortionFilters all;
    private final int firstTarget;
    private final Energies energies = new Energies();
    private final List<DoubleStream.Builder> ratios =
        Stream.generate(DoubleStream::builder).limit(4).toList();

    Estimate(int source, DistortionFilters target, DistortionFilters all, int firstTarget) {
      this.source = source;
      this.target = target;
      this.all = all;
      this.firstTarget = firstTarget;
    }

    void add(float[][] window, int count, int start) {
      for (int c = 0; c < channels; c++) {
        target.apply(spectra, c, product);
        transform.inverse(product, targetProjection);
        all.apply(spectra, firstTarget + c, product);
        transform.inverse(product, fullProjection);
        energies.add(
            window[source * channels + c], window[(sources + source) * channels + c], count, start);
      }
    }

    void endWindow() {
      double[] db = energies.takeRatiosDb();
      for (int i = 0; i < db.length; i++) {
        if (Double.isFinite(db[i])) {
          ratios.get(i).add(db[i]);
        }
      }
    }

    Medians medians() {
      double[] db =
          ratios.stream()
              .mapToDouble(each -> new Median().evaluate(each.build().toArray()))
              .toArray();
      // With only one source, SIR would measure nothing but rounding error.
      boolean alone = Arrays.stream(nonSilent).filter(signal -> signal < sources).count() == 1;
      return new Medians(db[0], db[1], alone ? Double.NaN : db[2], db[3]);
    }
  }

  /** The energies of the components into which the projections decompose an estimate. */
  private final class Energies {
    private double referenceEnergy;
    private double error;
    private double spatial;
    private double image;
    private double interference;
    private double explained;
    private double artefacts;

    void add(float[] reference, float[] estimate, int count, int start) {
      int end = Math.min(start + SIZE - TAIL, count + TAIL);
      for (int n = start; n < end; n++) {
        double s = n < count ? reference[n] : 0;
        double y = n < count ? estimate[n] : 0;
        double target = targetProjection[TAIL + n - start];
        double all = fullProjection[TAIL + n - start];
        referenceEnergy += s * s;
        error += (y - s) * (y - s);
        spatial += (target - s) * (target - s);
        image += target * target;
        interference += (all - target) * (all - target);
        explained += all * all;
        artefacts += (y - all) * (y - all);
      }
    }

    /** Returns SDR, ISR, SIR and SAR, and resets the energies. */
    double[] takeRatiosDb() {
      double[] ratios = {
        referenceEnergy / error,
        referenceEnergy / spatial,
        image / interference,
        explained / artefacts
      };
      referenceEnergy = error = spatial = image = interference = explained = artefacts = 0;
      return Arrays.stream(ratios).map(ratio -> 10 * Math.log10(ratio)).toArray();
    }
  }
}
