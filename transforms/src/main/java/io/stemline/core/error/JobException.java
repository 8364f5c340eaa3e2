package io.stemline.core.error;

import org.jspecify.annotations.Nullable;

/** An error that would affect every track. The job stops with this message and exit status 1. */
public final class JobException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final boolean isTransient;

  public JobException(String message) {
    this(message, null);
  }

  public JobException(String message, @Nullable Throwable cause) {
    this(message, cause, false);
  }

  /**
   * Set {@code isTransient} for an outage, after which the runner should restart the failed work.
   */
  public JobException(String message, @Nullable Throwable cause, boolean isTransient) {
    super(message, cause);
    this.isTransient = isTransient;
  }

  public boolean isTransient() {
    return isTransient;
  }
}
