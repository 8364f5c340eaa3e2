package io.stemline.core.error;

import org.jspecify.annotations.Nullable;

/**
 * Detects a storage outage. When one worker cannot read many inputs in a row, the storage is the
 * likely cause, so the job should stop instead of failing every track.
 */
public final class OutageDetector {
  private static final int MAX_CONSECUTIVE_ERRORS = 25;

  private int unavailable;

  /**
   * Records the outcome of one input: its error code and message, or nulls if it had no error.
   *
   * @throws JobException if too many consecutive inputs were unavailable
   */
  public void record(@Nullable ErrorCode code, @Nullable String message) {
    unavailable = code == ErrorCode.STORAGE_UNAVAILABLE ? unavailable + 1 : 0;
    if (unavailable >= MAX_CONSECUTIVE_ERRORS) {
      throw new JobException(
          "%d inputs in a row could not be read. The last was %s"
              .formatted(MAX_CONSECUTIVE_ERRORS, message),
          null,
          true);
    }
  }

  /** Records the outcome of an input that has no row yet. */
  public void recordInput(String input, @Nullable Failure failure) {
    record(
        failure == null ? null : failure.code(), failure == null ? null : failure.message(input));
  }
}
