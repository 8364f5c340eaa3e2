package io.stemline.scoring.metrics;

import io.stemline.audio.dsp.Masks;
import io.stemline.audio.dsp.Stft;
import io.stemline.audio.dsp.Window;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Sums over the STFT frames of a reference and an estimate, at one resolution. */
final class SpectralScores {
  private static final float FLOOR = 1e-4f;

  /**
   * Float sums are kept for each bin over this many STFT frames, and then added to double totals.
   * This allows vectorisation without losing precision.
   */
  private static final int BATCH_FRAMES = 32;

  private final int size;
  private final Stft stft;
  private final boolean withMagnitudes;
  private final float[] reference;
  private final float[] estimate;
  private final float[] referenceSums;
  private final float[] errorSums;
  private final float[] referenceBins;
  private final float[] estimateBins;
  private final float[] energySums;
  private final float[] differenceSums;

  /** Products of magnitude ratios, so that each bin needs only one logarithm for each batch. */
  private final double[] ratios;

  // Index 0 is the real part, and index 1 is the imaginary part.
  private final double[] referenceMagnitude = new double[2];
  private final double[] errorMagnitude = new double[2];
  private double referenceEnergy;
  private double differenceEnergy;
  private double logRatios;
  private long frames;

  /** Uses a Hann window of {@code size} samples, with a hop of a quarter of that size. */
  SpectralScores(int size, boolean withMagnitudes) {
    this.size = size;
    this.stft = new Stft(size, size / 4, Window.HANN);
    this.withMagnitudes = withMagnitudes;
    this.reference = new float[size + 2];
    this.estimate = new float[size + 2];
    this.referenceSums = new float[size + 2];
    this.errorSums = new float[size + 2];
    this.referenceBins = new float[stft.bins()];
    this.estimateBins = new float[stft.bins()];
    this.energySums = new float[stft.bins()];
    this.differenceSums = new float[stft.bins()];
    this.ratios = new double[stft.bins()];
    Arrays.fill(ratios, 1);
  }

  int size() {
    return size;
  }

  /**
   * Adds the STFT frames that are centred in {@code [from, to)}. {@code from} must be a multiple of
   * the hop.
   */
  void add(float[] referenceSamples, float[] estimateSamples, int from, int to) {
    int hop = size / 4;
    for (int centre = from; centre < to; centre += hop) {
      stft.forward(referenceSamples, centre / hop - 2, reference);
      stft.forward(estimateSamples, centre / hop - 2, estimate);
      addParts();
      if (withMagnitudes) {
        addMagnitudes();
      }
      if (++frames % BATCH_FRAMES == 0) {
        flushBatch();
      }
    }
  }

  /** The L1 SNR of the real parts plus that of the imaginary parts, for a window of unit energy. */
  double l1Snr() {
    flushBatch();
    double floor = WaveformScores.L1_FLOOR * frames * stft.bins() * Math.sqrt(3.0 * size / 8);
    return IntStream.range(0, 2)
        .mapToDouble(
            part ->
                WaveformScores.db(
                    (referenceMagnitude[part] + floor) / (errorMagnitude[part] + floor)))
        .sum();
  }

  double convergence() {
    flushBatch();
    return Math.sqrt(differenceEnergy / referenceEnergy);
  }

  double logMagnitudeDistance() {
    flushBatch();
    return logRatios / frames / stft.bins();
  }

  private void addParts() {
    for (int i = 0; i < reference.length; i++) {
      referenceSums[i] += Math.abs(reference[i]);
      errorSums[i] += Math.abs(estimate[i] - reference[i]);
    }
  }

  private void addMagnitudes() {
    Masks.magnitudes(reference, 1, referenceBins);
    Masks.magnitudes(estimate, 1, estimateBins);
    for (int k = 0; k < referenceBins.length; k++) {
      energySums[k] += referenceBins[k] * referenceBins[k];
      differenceSums[k] +=
          (referenceBins[k] - estimateBins[k]) * (referenceBins[k] - estimateBins[k]);
    }
    for (int k = 0; k < referenceBins.length; k++) {
      referenceBins[k] =
          Math.max(FLOOR, Math.max(referenceBins[k], estimateBins[k]))
              / Math.max(FLOOR, Math.min(referenceBins[k], estimateBins[k]));
    }
    for (int k = 0; k < referenceBins.length; k++) {
      ratios[k] *= referenceBins[k];
    }
  }

  private void flushBatch() {
    for (int part = 0; part < 2; part++) {
      double referenceSum = 0;
      double error = 0;
      for (int i = part; i < referenceSums.length; i += 2) {
        referenceSum += referenceSums[i];
        error += errorSums[i];
      }
      referenceMagnitude[part] += referenceSum;
      errorMagnitude[part] += error;
    }
    Arrays.fill(referenceSums, 0);
    Arrays.fill(errorSums, 0);
    for (int k = 0; withMagnitudes && k < ratios.length; k++) {
      logRatios += Math.log(ratios[k]);
      referenceEnergy += energySums[k];
      differenceEnergy += differenceSums[k];
      ratios[k] = 1;
      energySums[k] = 0;
      differenceSums[k] = 0;
    }
  }
}
