package io.stemline.job.guard;

import io.stemline.job.output.Fingerprint;
import org.jspecify.annotations.Nullable;

/**
 * The note that is stored while a track is being worked on. If it is still there later, the worker
 * died. A track that has died once is tried alone in its JVM, so that a further death is its own.
 * Even that may be a kill from outside, but kills fall anywhere, and a fault repeats itself.
 *
 * @param attempts all that were started, the noted one included
 * @param alone how many of those had the JVM to themselves
 * @param reached how many blocks the noted attempt has read, spooled and encoded, within 2%; kept
 *     only for attempts made alone
 * @param reachedBefore the same for the attempt before it
 * @param reportedBy the run that gave the track up, once one has
 */
record CrashRecord(
    int formatVersion,
    String trackId,
    Fingerprint fingerprint,
    int attempts,
    int alone,
    long reached,
    long reachedBefore,
    @Nullable String reportedBy) {

  static final int FORMAT_VERSION = 1;

  private static final int MOST_ALONE = 5;

  static CrashRecord first(String trackId, Fingerprint fingerprint) {
    return new CrashRecord(FORMAT_VERSION, trackId, fingerprint, 1, 0, -1, -1, null);
  }

  /** Whether it died alone twice in a row at the same point, or too often anywhere. */
  boolean convict() {
    return alone >= MOST_ALONE || (alone >= 2 && reached == reachedBefore);
  }

  CrashRecord againAlone() {
    return new CrashRecord(
        formatVersion, trackId, fingerprint, attempts + 1, alone + 1, 0, reached, null);
  }

  CrashRecord at(long steps) {
    return new CrashRecord(
        formatVersion, trackId, fingerprint, attempts, alone, steps, reachedBefore, null);
  }

  CrashRecord reported(String runId) {
    return new CrashRecord(
        formatVersion, trackId, fingerprint, attempts, alone, reached, reachedBefore, runId);
  }
}
