package io.stemline.api;

import io.stemline.core.error.TrackException;
import java.io.IOException;

/** One input cannot be separated. The {@link Separator} stays usable for others. */
public final class SeparationException extends IOException {
  private static final long serialVersionUID = 1L;

  /** See {@link #code}. */
  private final String code;

  /** See {@link #isRetryable}. */
  private final boolean retryable;

  SeparationException(String input, TrackException cause) {
    super(cause.failure().message(input), cause);
    this.code = cause.failure().code().name();
    this.retryable = cause.failure().code().retryable();
  }

  /** One of the manual's error codes, such as {@code NOT_AUDIO}. */
  public String code() {
    return code;
  }

  /** Whether a retry of the same input may succeed. */
  public boolean isRetryable() {
    return retryable;
  }
}
