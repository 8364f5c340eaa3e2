package io.stemline.audio.codec;

/** Finds the holes between decoded frames, so that what follows damage keeps its place in time. */
final class GapDetector {
  /** A longer jump is taken for a new clock, unless the file's stated length has room for it. */
  private static final double LONGEST_DOUBTFUL_HOLE_S = 10;

  /** Silence may outweigh sound by this much, so that a few bad bytes never make hours of work. */
  private static final double SILENCE_ALLOWANCE_S = 600;

  private final double toleranceS;
  private final double statedDurationS;
  private final DecodeWarnings warnings;
  private double positionS;
  private double expectedStampS = Double.NaN;
  private double driftS;
  private double lostS;
  private double allowanceS = SILENCE_ALLOWANCE_S;
  private boolean damaged;

  /**
   * Starts at zero.
   *
   * @param toleranceS how far timestamps may stray in a sound file
   * @param statedDurationS 0 if unknown
   */
  GapDetector(double toleranceS, double statedDurationS, DecodeWarnings warnings) {
    this.toleranceS = toleranceS;
    this.statedDurationS = statedDurationS;
    this.warnings = warnings;
  }

  /** Notes a packet that could not be decoded, with the best guess at its length. */
  void lose(double lengthS) {
    damaged = true;
    lostS = Math.min(lostS + Math.max(0, lengthS), AudioLimits.MAX_DURATION_S);
  }

  /**
   * Places a frame, and returns the silence that belongs before it.
   *
   * @param stampS the frame's timestamp, or NaN
   */
  double place(double stampS, double lengthS) {
    double holeS = lostS;
    double jumpS = stampS - expectedStampS - lostS;
    if (!Double.isNaN(jumpS)) {
      // A late frame after an early one is jitter, and slow drift is a sound card's clock. Only a
      // jump that is both sudden and lasting is a hole.
      driftS = jumpS < -1 ? 0 : driftS + jumpS;
      double missingS = Math.min(jumpS, driftS);
      if (missingS > toleranceS) {
        holeS += missingS;
        driftS -= missingS;
      }
    }
    boolean doubtful = holeS > LONGEST_DOUBTFUL_HOLE_S && positionS + holeS > statedDurationS;
    if (doubtful || holeS > allowanceS) {
      warnings.note("a break of %.0f s at %.3f s was closed up", holeS, positionS);
      holeS = 0;
    } else if (damaged && holeS == 0) {
      warnings.note("damaged data of unknown length was skipped at %.3f s", positionS);
    }
    expectedStampS = (Double.isNaN(stampS) ? expectedStampS + holeS : stampS) + lengthS;
    positionS += holeS + lengthS;
    allowanceS += lengthS - holeS;
    lostS = 0;
    damaged = false;
    return holeS;
  }

  /** Goes on from another place, after a seek. */
  void restartAt(double atS) {
    positionS = atS;
    expectedStampS = Double.NaN;
  }

  double positionS() {
    return positionS;
  }

  /** Whether packets were lost since the last frame. */
  boolean damaged() {
    return damaged;
  }
}
