package io.stemline.error;

import org.jspecify.annotations.Nullable;

/** A fault that every track would hit. The job stops with this one message, and exit status 1. */
public final class JobException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public JobException(String message) {
    super(message);
  }

  public JobException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
