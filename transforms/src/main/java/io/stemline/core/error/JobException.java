package io.stemline.core.error;

import org.jspecify.annotations.Nullable;

/** A fault that every track would hit. The job stops with this one message, and exit status 1. */
public final class JobException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final boolean isTransient;

  public JobException(String message) {
    this(message, null);
  }

  public JobException(String message, @Nullable Throwable cause) {
    this(message, cause, false);
  }

  /** With {@code mayPass}, an outage: a runner that restarts failed work should do so. */
  public JobException(String message, @Nullable Throwable cause, boolean mayPass) {
    super(message, cause);
    this.isTransient = mayPass;
  }

  public boolean isTransient() {
    return isTransient;
  }
}
