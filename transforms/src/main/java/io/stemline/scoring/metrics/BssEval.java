package io.stemline.scoring.metrics;

import io.stemline.audio.dsp.AudioStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.descriptive.rank.Median;

/**
 * BSS Eval version 4, for images of sources: the distortion filters are fitted to the whole track,
 * and the ratios are taken in frames of one second. It reads its signals twice.
 */
public final class BssEval {
  private static final int SIZE = 4096;
  private static final int TAIL = DistortionFilters.TAPS - 1;

  /** Medians over the frames, in dB; NaN where no frame has a finite ratio. */
  public record Medians(double sdr, double isr, double sir, double sar) {}

  /** Opens the references and then the estimates, one after another in a stream's channels. */
  public interface Signals {
    AudioStream open() throws IOException;
  }

  private final int channels;
  private final int sources;
  private final List<Estimate> estimates = new ArrayList<>();
  private final int[] sounding;
  private final Spectrum.Transform transform = new Spectrum.Transform(SIZE);
  private final Spectrum[] spectra;
  private final Spectrum product = transform.zeros();
  private final double[] byOwn = new double[SIZE];
  private final double[] byAll = new double[SIZE];

  private BssEval(Correlations correlations, int channels, int sources, int estimated) {
    this.channels = channels;
    this.sources = sources;
    // As in museval a frame is left out if any signal is silent in it, but not for one that always
    // is.
    sounding =
        IntStream.range(0, sources + estimated)
            .filter(signal -> !channelsOf(signal).allMatch(correlations::isSilent))
            .toArray();
    spectra =
        Stream.generate(transform::zeros).limit((long) sources * channels).toArray(Spectrum[]::new);
    int[] scored =
        IntStream.range(0, estimated).filter(j -> sounds(j) && sounds(sources + j)).toArray();
    if (scored.length > 0) {
      DistortionFilters all =
          new DistortionFilters(
              correlations,
              IntStream.range(0, sources * channels).toArray(),
              Arrays.stream(scored).flatMap(j -> channelsOf(sources + j)).toArray(),
              transform);
      for (int j : scored) {
        DistortionFilters own =
            new DistortionFilters(
                correlations,
                channelsOf(j).toArray(),
                channelsOf(sources + j).toArray(),
                transform);
        estimates.add(new Estimate(j, own, all, estimates.size() * channels));
      }
    }
  }

  /**
   * Scores each estimate against the reference with its index. References beyond those only
   * interfere.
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
      float[][] frame = new float[stream.channels()][rate];
      // What is left after the last whole second counts only if it is all there is.
      int count = stream.read(frame, 0, rate);
      do {
        eval.measure(frame, count);
      } while ((count = stream.read(frame, 0, rate)) == rate);
    }
    List<Medians> medians =
        new ArrayList<>(
            Collections.nCopies(
                estimated, new Medians(Double.NaN, Double.NaN, Double.NaN, Double.NaN)));
    eval.estimates.forEach(estimate -> medians.set(estimate.source, estimate.medians()));
    return medians;
  }

  private void measure(float[][] frame, int count) {
    if (estimates.isEmpty()
        || Arrays.stream(sounding).anyMatch(signal -> isSilent(frame, signal, count))) {
      return;
    }
    // Overlap-save over the frame amid zeros, up to the end of the filters' tails.
    for (int start = 0; start < count + TAIL; start += SIZE - TAIL) {
      int from = Math.max(0, start - TAIL);
      int to = Math.min(count, start - TAIL + SIZE);
      for (int c = 0; c < spectra.length; c++) {
        transform.forward(frame[c], from, to, from - (start - TAIL), spectra[c]);
      }
      for (Estimate estimate : estimates) {
        estimate.add(frame, count, start);
      }
    }
    estimates.forEach(Estimate::endFrame);
  }

  /** By museval's test, for which channels that cancel are silent too. */
  private boolean isSilent(float[][] frame, int signal, int count) {
    for (int i = 0; i < count; i++) {
      double sum = 0;
      for (int c = 0; c < channels; c++) {
        sum += frame[signal * channels + c][i];
      }
      if (sum != 0) {
        return false;
      }
    }
    return true;
  }

  private boolean sounds(int signal) {
    return Arrays.binarySearch(sounding, signal) >= 0;
  }

  private IntStream channelsOf(int signal) {
    return IntStream.range(signal * channels, (signal + 1) * channels);
  }

  /** One estimate's filters, its energies in the present frame, and its ratios in all so far. */
  private final class Estimate {
    private final int source;
    private final DistortionFilters own;
    private final DistortionFilters all;
    private final int firstTarget;
    private final Energies energies = new Energies();
    private final List<DoubleStream.Builder> ratios =
        Stream.generate(DoubleStream::builder).limit(4).toList();

    Estimate(int source, DistortionFilters own, DistortionFilters all, int firstTarget) {
      this.source = source;
      this.own = own;
      this.all = all;
      this.firstTarget = firstTarget;
    }

    void add(float[][] frame, int count, int start) {
      for (int c = 0; c < channels; c++) {
        own.apply(spectra, c, product);
        transform.inverse(product, byOwn);
        all.apply(spectra, firstTarget + c, product);
        transform.inverse(product, byAll);
        energies.add(
            frame[source * channels + c], frame[(sources + source) * channels + c], count, start);
      }
    }

    void endFrame() {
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
      // With no other source, all that interferes is rounding.
      boolean alone = Arrays.stream(sounding).filter(signal -> signal < sources).count() == 1;
      return new Medians(db[0], db[1], alone ? Double.NaN : db[2], db[3]);
    }
  }

  /** Sums of squares of the parts into which the projections divide an estimate. */
  private final class Energies {
    private double truth;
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
        double own = byOwn[TAIL + n - start];
        double all = byAll[TAIL + n - start];
        truth += s * s;
        error += (y - s) * (y - s);
        spatial += (own - s) * (own - s);
        image += own * own;
        interference += (all - own) * (all - own);
        explained += all * all;
        artefacts += (y - all) * (y - all);
      }
    }

    /** SDR, ISR, SIR and SAR. The sums start again. */
    double[] takeRatiosDb() {
      double[] ratios = {
        truth / error, truth / spatial, image / interference, explained / artefacts
      };
      truth = error = spatial = image = interference = explained = artefacts = 0;
      return Arrays.stream(ratios).map(ratio -> 10 * Math.log10(ratio)).toArray();
    }
  }
}
