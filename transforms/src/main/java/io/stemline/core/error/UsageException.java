package io.stemline.core.error;

import org.jspecify.annotations.Nullable;

/** An invalid command or input. It is rejected before the job starts, with exit status 2. */
public class UsageException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public UsageException(String message) {
    super(message);
  }

  public UsageException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
