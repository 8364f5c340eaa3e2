package io.stemline.core.error;

import org.jspecify.annotations.Nullable;

/** Counts one worker's inputs that could not be read. Many in a row are no faults of their own. */
public final class OutageDetector {
  private static final int IN_A_ROW = 25;

  private int unavailable;

  /**
   * Takes what became of one input: its error's code and message, or nulls.
   *
   * @throws JobException if it is one too many
   */
  public void record(@Nullable ErrorCode code, @Nullable String message) {
    unavailable = code == ErrorCode.STORAGE_UNAVAILABLE ? unavailable + 1 : 0;
    if (unavailable >= IN_A_ROW) {
      throw new JobException(
          "%d inputs in a row could not be read. The last was %s".formatted(IN_A_ROW, message),
          null,
          true);
    }
  }

  /** The same for an input that has no row yet. */
  public void recordInput(String input, @Nullable Failure failure) {
    record(
        failure == null ? null : failure.code(), failure == null ? null : failure.message(input));
  }
}
