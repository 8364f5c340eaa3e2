package io.stemline.audio.codec;

import java.util.Arrays;

/**
 * Finds gaps that are too short for {@link GapDetector}, such as single lost packets. One timestamp
 * cannot tell such a gap from jitter, so this class compares the codec frames on both sides of it.
 *
 * <p>A codec frame's lag is how far its timestamp is ahead of the audio before it. A gap raises the
 * lag at once and permanently. Jitter lets it fall again, and clock drift raises it slowly.
 */
final class ShortGapDetector {
  /** The number of codec frames that are compared on each side. */
  static final int WINDOW = 32;

  /** Many containers round timestamps to milliseconds, and remuxing keeps that error. */
  static final double MIN_GAP_S = 0.004;

  private static final double ROUNDING_S = 0.0015;

  private final double minGapS;
  private final double[] pastLagsS = new double[WINDOW];
  private final double[] pastJumpsS = new double[WINDOW];
  private int next;
  private double lagS;

  ShortGapDetector(double minGapS) {
    this.minGapS = minGapS;
  }

  /** Whether a timestamp that is late by {@code jumpS} could follow a gap. */
  boolean isSuspect(double jumpS) {
    return jumpS > minGapS;
  }

  /**
   * Advances past a codec frame, and returns the seconds of silence to insert before it.
   *
   * @param jumpS how much later the codec frame starts than the previous one ends
   * @param laterJumpsS the same for the following codec frames; needed only for a suspect jump
   */
  double advanceAndGetGapS(double jumpS, double lengthS, double... laterJumpsS) {
    lagS += jumpS;
    double gapS = isSuspect(jumpS) && laterJumpsS.length > 0 ? gapS(lengthS, laterJumpsS) : 0;
    lagS -= gapS;
    pastLagsS[next] = lagS;
    pastJumpsS[next] = jumpS;
    next = (next + 1) % WINDOW;
    return gapS;
  }

  private double gapS(double lengthS, double[] laterJumpsS) {
    double jitterS = -Arrays.stream(pastJumpsS).min().orElseThrow();
    double laterLagS = lagS;
    double lowestLaterLagS = lagS;
    for (double jumpS : laterJumpsS) {
      laterLagS += jumpS;
      lowestLaterLagS = Math.min(lowestLaterLagS, laterLagS);
      jitterS = Math.max(jitterS, -jumpS);
    }
    // A jump that only makes up for an earlier overlap brings the audio back in sync.
    double highestPastLagS = Math.max(0, Arrays.stream(pastLagsS).max().orElseThrow());
    if (lowestLaterLagS - highestPastLagS <= Math.max(minGapS, jitterS)) {
      return 0;
    }
    double gapS = lowestLaterLagS - Math.max(0, Arrays.stream(pastLagsS).min().orElseThrow());
    double wholePacketsS = Math.rint(gapS / lengthS) * lengthS;
    return Math.abs(gapS - wholePacketsS) <= ROUNDING_S ? wholePacketsS : gapS;
  }
}
