package io.stemline.scoring.metrics;

/**
 * Time-domain scores, accumulated over all samples and channels. An undefined score is NaN or
 * infinite.
 */
public final class WaveformScores {
  /**
   * The epsilon that torch-l1-snr adds to a mean magnitude. The next constant is for a mean square.
   */
  static final double L1_FLOOR = 1e-3;

  private static final double POWER_FLOOR = 1e-8;

  private long samples;
  private double referenceEnergy;
  private double estimateEnergy;
  private double mixtureEnergy;
  private double errorEnergy;
  private double estimateDot;
  private double mixtureDot;
  private double referenceMagnitude;
  private double errorMagnitude;

  public void add(float[] reference, float[] estimate, float[] mixture, int from, int to) {
    for (int i = from; i < to; i++) {
      double s = reference[i];
      double y = estimate[i];
      double m = mixture[i];
      referenceEnergy += s * s;
      estimateEnergy += y * y;
      mixtureEnergy += m * m;
      errorEnergy += (y - s) * (y - s);
      estimateDot += y * s;
      mixtureDot += m * s;
      referenceMagnitude += Math.abs(s);
      errorMagnitude += Math.abs(y - s);
    }
    samples += to - from;
  }

  double errorEnergy() {
    return errorEnergy;
  }

  public double sdr() {
    return db(referenceEnergy / errorEnergy);
  }

  double siSdr() {
    return scaleInvariant(estimateDot, estimateEnergy);
  }

  public double siSdrGain() {
    return siSdr() - scaleInvariant(mixtureDot, mixtureEnergy);
  }

  double l1Snr() {
    return db((referenceMagnitude / samples + L1_FLOOR) / (errorMagnitude / samples + L1_FLOOR));
  }

  double levelErrorDb() {
    return Math.abs(
        db((estimateEnergy / samples + POWER_FLOOR) / (referenceEnergy / samples + POWER_FLOOR)));
  }

  static double db(double ratio) {
    return 10 * Math.log10(ratio);
  }

  private double scaleInvariant(double dot, double energy) {
    double target = dot * (dot / referenceEnergy);
    return db(target / (energy - target));
  }
}
