package io.stemline.audio.tags;

/** A named time range, in seconds from the first sample. A marker is a chapter without length. */
public record Chapter(double startS, double endS, String title) {
  /** Most formats round chapter times to milliseconds. */
  private static final double TOLERANCE_S = 0.001;

  Chapter earlierBy(double seconds) {
    return new Chapter(startS - seconds, endS - seconds, title);
  }

  /** Whether the chapter starts in audio of this duration, or is still running at its start. */
  boolean overlaps(double durationS) {
    return startS < durationS - TOLERANCE_S && (startS >= 0 || endS > TOLERANCE_S);
  }

  Chapter cutTo(double durationS) {
    return new Chapter(Math.max(0, startS), Math.min(endS, durationS), title);
  }
}
