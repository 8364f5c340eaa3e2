package io.stemline.separation.family.magnitude;

import io.stemline.audio.dsp.Masks;
import java.util.Arrays;
import java.util.List;

/** Turns the net's estimates for one frame of one channel into masks on the mixture. */
final class FrameMasks {
  /** Open-Unmix's. Unlike Spleeter's ratio, it leaves a bin that no stem claims to none of them. */
  private static final float SOFT_MASK_FLOOR = 1e-10f;

  private final MagnitudeConfig config;
  private final MagnitudeTensors tensors;

  /** As [stem][bin], for the stems of the graph. */
  private final float[][] estimates;

  private final float[] weights;

  /** What an estimate is divided by, where the masks are Open-Unmix's. */
  private final float[] denominator;

  private final float[] mask;
  private final float[] residualMask;

  FrameMasks(MagnitudeConfig config, List<String> netStems, MagnitudeTensors tensors) {
    this.config = config;
    this.tensors = tensors;
    this.estimates = new float[config.graphStems(netStems.size())][config.bins()];
    this.weights = new float[estimates.length];
    for (int s = 0; s < weights.length; s++) {
      weights[s] = config.maskWeight(netStems.get(s));
    }
    this.denominator = new float[config.bins()];
    this.mask = new float[config.fftSize() / 2 + 1];
    this.residualMask = new float[mask.length];
  }

  /** Moves to a frame, whose {@code spectrum} the net was given times {@code gain}. */
  void load(int channel, int frame, float[] spectrum, float gain) {
    for (int s = 0; s < estimates.length; s++) {
      tensors.getEstimate(s, channel, frame, estimates[s]);
    }
    Double exponent = config.maskExponent();
    if (exponent != null) {
      for (int s = 0; s < estimates.length; s++) {
        Masks.raise(estimates[s], exponent, weights[s]);
      }
    } else if (Boolean.TRUE.equals(config.softMask())) {
      Arrays.fill(denominator, SOFT_MASK_FLOOR);
      for (float[] estimate : estimates) {
        for (int k = 0; k < denominator.length; k++) {
          denominator[k] += estimate[k];
        }
      }
    } else {
      Masks.magnitudes(spectrum, gain, denominator);
    }
  }

  /**
   * A stem's mask on all bins, in an array that is used again. The stem after the graph's last is
   * the residual.
   */
  float[] of(int stem) {
    if (stem == estimates.length) {
      return residual();
    }
    if (config.maskExponent() != null) {
      Masks.ratio(estimates, stem, mask);
    } else {
      float[] estimate = estimates[stem];
      for (int k = 0; k < denominator.length; k++) {
        mask[k] = denominator[k] == 0 ? 0 : estimate[k] / denominator[k];
      }
    }
    float high =
        config.highBand() == MagnitudeConfig.HighBand.MEAN ? Masks.mean(mask, 0, config.bins()) : 0;
    Arrays.fill(mask, config.bins(), mask.length, high);
    return mask;
  }

  private float[] residual() {
    Arrays.fill(residualMask, 1);
    for (int s = 0; s < estimates.length; s++) {
      float[] stemMask = of(s);
      for (int k = 0; k < residualMask.length; k++) {
        residualMask[k] -= stemMask[k];
      }
    }
    return residualMask;
  }
}
