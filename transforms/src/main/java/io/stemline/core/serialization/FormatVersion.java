package io.stemline.core.serialization;

import io.stemline.core.error.JobException;

/** Rejects stored files that were written in a newer format than this release can read. */
public final class FormatVersion {
  private FormatVersion() {}

  /** Stops the job if {@code file} has a later format version than this release knows. */
  public static void requireKnown(int found, int newestKnown, Object file) {
    if (found > newestKnown) {
      throw new JobException(
          "%s has format version %d, and this release of Stemline reads up to %d. Upgrade Stemline."
              .formatted(file, found, newestKnown));
    }
  }
}
