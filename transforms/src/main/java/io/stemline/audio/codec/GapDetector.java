package io.stemline.audio.codec;

/** Finds gaps between decoded codec frames, so that the audio after damaged data stays in sync. */
final class GapDetector {
  /** A longer jump counts as a timestamp reset, unless it fits within the declared duration. */
  private static final double MAX_UNCONFIRMED_GAP_S = 10;

  /**
   * Inserted silence may exceed the decoded audio by at most this much, so that a few corrupt bytes
   * cannot cause hours of work.
   */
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
   * Starts at time zero.
   *
   * @param toleranceS the largest timestamp error in an undamaged file
   * @param statedDurationS 0 if unknown
   */
  GapDetector(double toleranceS, double statedDurationS, DecodeWarnings warnings) {
    this.toleranceS = toleranceS;
    this.statedDurationS = statedDurationS;
    this.warnings = warnings;
  }

  /** Records a packet that could not be decoded, with its estimated duration. */
  void recordLostPacket(double lengthS) {
    damaged = true;
    lostS = Math.min(lostS + Math.max(0, lengthS), AudioLimits.MAX_DURATION_S);
  }

  /**
   * Advances past a codec frame, and returns the seconds of silence to insert before it.
   *
   * @param stampS the codec frame's timestamp, or NaN if it has none
   */
  double advanceAndGetGapS(double stampS, double lengthS) {
    double gapS = lostS;
    double jumpS = stampS - expectedStampS - lostS;
    if (!Double.isNaN(jumpS)) {
      // A late frame after an early one is jitter, and slow drift comes from a sound card's clock.
      // Only a jump that is both sudden and permanent is a gap.
      driftS = jumpS < -1 ? 0 : driftS + jumpS;
      double missingS = Math.min(jumpS, driftS);
      if (missingS > toleranceS) {
        gapS += missingS;
        driftS -= missingS;
      }
    }
    boolean unconfirmed = gapS > MAX_UNCONFIRMED_GAP_S && positionS + gapS > statedDurationS;
    if (unconfirmed || gapS > allowanceS) {
      warnings.add("a gap of %.0f s at %.3f s was removed", gapS, positionS);
      gapS = 0;
    } else if (damaged && gapS == 0) {
      warnings.add("damaged data of unknown length was skipped at %.3f s", positionS);
    }
    expectedStampS = (Double.isNaN(stampS) ? expectedStampS + gapS : stampS) + lengthS;
    positionS += gapS + lengthS;
    allowanceS += lengthS - gapS;
    lostS = 0;
    damaged = false;
    return gapS;
  }

  /** Records silence that was inserted for a jump within the tolerance. */
  void recordFilledGap(double gapS) {
    positionS += gapS;
    driftS -= gapS;
  }

  /** Continues from a new position after a seek. */
  void restartAt(double atS) {
    positionS = atS;
    expectedStampS = Double.NaN;
  }

  double positionS() {
    return positionS;
  }

  /** Whether packets were lost since the last codec frame. */
  boolean damaged() {
    return damaged;
  }
}
