package io.stemline.scoring.metrics;

import io.stemline.audio.dsp.Masks;
import io.stemline.audio.dsp.Stft;
import io.stemline.audio.dsp.Window;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Sums over the STFT frames of a reference and an estimate, at one resolution. */
final class SpectralScores {
  private static final float FLOOR = 1e-4f;

  /** Sums are kept by bin for so many frames, which is vectorised and loses no precision. */
  private static final int FRAMES_IN_A_ROUND = 32;

  private final int size;
  private final Stft stft;
  private final boolean withMagnitudes;
  private final float[] reference;
  private final float[] estimate;
  private final float[] referenceSums;
  private final float[] errorSums;
  private final float[] truths;
  private final float[] guesses;
  private final float[] energySums;
  private final float[] gapSums;

  /** Products of ratios of magnitudes, so that one logarithm serves a round. */
  private final double[] ratios;

  // By part: real, then imaginary.
  private final double[] referenceMagnitude = new double[2];
  private final double[] errorMagnitude = new double[2];
  private double referenceEnergy;
  private double gapEnergy;
  private double logRatios;
  private long frames;

  /** A Hann window of {@code size} that moves by a quarter of it. */
  SpectralScores(int size, boolean withMagnitudes) {
    this.size = size;
    this.stft = new Stft(size, size / 4, Window.HANN);
    this.withMagnitudes = withMagnitudes;
    this.reference = new float[size + 2];
    this.estimate = new float[size + 2];
    this.referenceSums = new float[size + 2];
    this.errorSums = new float[size + 2];
    this.truths = new float[stft.bins()];
    this.guesses = new float[stft.bins()];
    this.energySums = new float[stft.bins()];
    this.gapSums = new float[stft.bins()];
    this.ratios = new double[stft.bins()];
    Arrays.fill(ratios, 1);
  }

  int size() {
    return size;
  }

  /**
   * Adds the frames whose middles lie in {@code [from, to)}, which starts at a multiple of the hop.
   */
  void add(float[] referenceSamples, float[] estimateSamples, int from, int to) {
    int hop = size / 4;
    for (int middle = from; middle < to; middle += hop) {
      stft.forward(referenceSamples, middle / hop - 2, reference);
      stft.forward(estimateSamples, middle / hop - 2, estimate);
      addParts();
      if (withMagnitudes) {
        addMagnitudes();
      }
      if (++frames % FRAMES_IN_A_ROUND == 0) {
        endRound();
      }
    }
  }

  /** The sum of the real parts' ratio and the imaginary parts', under a window of unit energy. */
  double l1Snr() {
    endRound();
    double floor = WaveformScores.L1_FLOOR * frames * stft.bins() * Math.sqrt(3.0 * size / 8);
    return IntStream.range(0, 2)
        .mapToDouble(
            part ->
                WaveformScores.db(
                    (referenceMagnitude[part] + floor) / (errorMagnitude[part] + floor)))
        .sum();
  }

  double convergence() {
    endRound();
    return Math.sqrt(gapEnergy / referenceEnergy);
  }

  double logMagnitudeDistance() {
    endRound();
    return logRatios / frames / stft.bins();
  }

  private void addParts() {
    for (int i = 0; i < reference.length; i++) {
      referenceSums[i] += Math.abs(reference[i]);
      errorSums[i] += Math.abs(estimate[i] - reference[i]);
    }
  }

  private void addMagnitudes() {
    Masks.magnitudes(reference, 1, truths);
    Masks.magnitudes(estimate, 1, guesses);
    for (int k = 0; k < truths.length; k++) {
      energySums[k] += truths[k] * truths[k];
      gapSums[k] += (truths[k] - guesses[k]) * (truths[k] - guesses[k]);
    }
    for (int k = 0; k < truths.length; k++) {
      truths[k] =
          Math.max(FLOOR, Math.max(truths[k], guesses[k]))
              / Math.max(FLOOR, Math.min(truths[k], guesses[k]));
    }
    for (int k = 0; k < truths.length; k++) {
      ratios[k] *= truths[k];
    }
  }

  private void endRound() {
    for (int part = 0; part < 2; part++) {
      double truth = 0;
      double error = 0;
      for (int i = part; i < referenceSums.length; i += 2) {
        truth += referenceSums[i];
        error += errorSums[i];
      }
      referenceMagnitude[part] += truth;
      errorMagnitude[part] += error;
    }
    Arrays.fill(referenceSums, 0);
    Arrays.fill(errorSums, 0);
    for (int k = 0; withMagnitudes && k < ratios.length; k++) {
      logRatios += Math.log(ratios[k]);
      referenceEnergy += energySums[k];
      gapEnergy += gapSums[k];
      ratios[k] = 1;
      energySums[k] = 0;
      gapSums[k] = 0;
    }
  }
}
