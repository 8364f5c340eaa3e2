package io.stemline.audio.dsp;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * A time range of a recording.
 *
 * @param durationS null to continue to the end of the recording
 */
public record Excerpt(double offsetS, @Nullable Double durationS) implements Serializable {
  public static final Excerpt WHOLE = new Excerpt(0, null);

  /** The unit of a cue sheet's times. */
  public static final int CD_FRAMES_PER_SECOND = 75;

  private static final double TOLERANCE = 1e-5;

  public boolean isWhole() {
    return equals(WHOLE);
  }

  /**
   * The length in sample frames, or {@link Long#MAX_VALUE} if it is open. At rates such as 32 kHz,
   * a cue sheet's times fall between samples. The end is then rounded like the next track's start,
   * so that no sample is lost or repeated.
   */
  public long frames(int sampleRate) {
    if (durationS == null) {
      return Long.MAX_VALUE;
    }
    double startCd = offsetS * CD_FRAMES_PER_SECOND;
    double lengthCd = durationS * CD_FRAMES_PER_SECOND;
    return isInteger(startCd) && isInteger(lengthCd) && !isInteger(durationS * sampleRate)
        ? Math.round((offsetS + durationS) * sampleRate) - Math.round(offsetS * sampleRate)
        : Math.round(durationS * sampleRate);
  }

  private static boolean isInteger(double value) {
    return Math.abs(value - Math.rint(value)) < TOLERANCE;
  }
}
