package io.stemline.audio.dsp;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Measures a signal block by block: peak, RMS, BS.1770 loudness and the fraction of active time.
 */
public final class LevelMeter {
  /** A step of 100 ms counts as active above this mean square, which is -50 dBFS RMS. */
  private static final double ACTIVE_POWER = 1e-5;

  /** Below this sample rate, the K-weighting's shelf is too close to the Nyquist frequency. */
  private static final int MIN_LOUDNESS_RATE = 8000;

  private static final double LOUDNESS_OFFSET = -0.691;
  private static final double ABSOLUTE_GATE = Math.pow(10, (-70 - LOUDNESS_OFFSET) / 10);

  private final int sampleRate;
  private final int channels;

  /** One for each pair of channels. */
  private final KWeighting[] filters;

  private final int stepFrames;

  /** The K-weighted power of each complete step. This takes 7 MB for the longest accepted input. */
  private double[] stepPowers = new double[1024];

  private int steps;
  private int framesInStep;
  private double stepEnergy;
  private double stepWeighted;
  private long frames;
  private long activeFrames;
  private double energy;
  private float peak;

  public LevelMeter(int sampleRate, int channels) {
    this(sampleRate, channels, true);
  }

  /** If {@code loudness} is false, measuring takes half the time and {@link #lufs} returns null. */
  public LevelMeter(int sampleRate, int channels, boolean loudness) {
    this.sampleRate = sampleRate;
    this.stepFrames = Math.round(sampleRate / 10f);
    this.channels = channels;
    this.filters = new KWeighting[loudness ? (channels + 1) / 2 : 0];
    Arrays.setAll(filters, c -> new KWeighting(Math.max(sampleRate, MIN_LOUDNESS_RATE)));
  }

  public void add(float[][] block, int count) {
    for (float[] channel : block) {
      peak = Math.max(peak, Levels.peak(channel, count));
    }
    int from = 0;
    while (from < count) {
      int to = Math.min(count, from + stepFrames - framesInStep);
      for (int c = 0; c < channels; c++) {
        stepEnergy += Levels.energy(block[c], from, to);
      }
      for (int c = 0; c < 2 * filters.length; c += 2) {
        // With an odd number of channels, the last is paired with itself and the energy is halved.
        boolean paired = c + 1 < channels;
        double both = filters[c / 2].energy(block[c], block[paired ? c + 1 : c], from, to);
        stepWeighted += paired ? both : both / 2;
      }
      framesInStep += to - from;
      if (framesInStep == stepFrames) {
        closeStep();
      }
      from = to;
    }
    frames += count;
  }

  public long frames() {
    return frames;
  }

  public double peak() {
    return peak;
  }

  /** The sum of the squares of all samples. */
  public double energy() {
    return energy + stepEnergy;
  }

  /** Relative to full scale; null for digital silence. */
  public @Nullable Double rmsDb() {
    return energy() > 0 ? 10 * Math.log10(energy() / frames / channels) : null;
  }

  /** The fraction of the time that is louder than -50 dBFS RMS, measured in steps of 100 ms. */
  public double activeFraction() {
    return frames == 0 ? 0 : (activeFrames + activeFramesInStep()) / (double) frames;
  }

  /**
   * The gated integrated loudness. It is null if the signal is shorter than 400 ms, is quieter than
   * -70 LUFS or has a sample rate below 8 kHz.
   */
  public @Nullable Double lufs() {
    double ungated = meanPowerAbove(ABSOLUTE_GATE);
    if (ungated == 0 || sampleRate < MIN_LOUDNESS_RATE) {
      return null;
    }
    return LOUDNESS_OFFSET + 10 * Math.log10(meanPowerAbove(Math.max(ABSOLUTE_GATE, ungated / 10)));
  }

  private double meanPowerAbove(double gate) {
    // As in pyloudnorm, a final step that is more than half full is padded with silence and
    // included.
    int all = steps >= 4 && 2 * framesInStep > stepFrames ? steps + 1 : steps;
    double sum = 0;
    int count = 0;
    for (int i = 0; i + 4 <= all; i++) {
      double last = i + 3 < steps ? stepPowers[i + 3] : stepWeighted / stepFrames;
      double power = (stepPowers[i] + stepPowers[i + 1] + stepPowers[i + 2] + last) / 4;
      if (power > gate) {
        sum += power;
        count++;
      }
    }
    return count == 0 ? 0 : sum / count;
  }

  private int activeFramesInStep() {
    return stepEnergy > ACTIVE_POWER * framesInStep * channels ? framesInStep : 0;
  }

  private void closeStep() {
    if (steps == stepPowers.length) {
      stepPowers = Arrays.copyOf(stepPowers, 2 * steps);
    }
    stepPowers[steps++] = stepWeighted / stepFrames;
    activeFrames += activeFramesInStep();
    energy += stepEnergy;
    stepEnergy = 0;
    stepWeighted = 0;
    framesInStep = 0;
  }
}
