package io.stemline.core.error;

import org.jspecify.annotations.Nullable;

/** A command that cannot be meant as typed. It is refused before the job, with exit status 2. */
public class UsageException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public UsageException(String message) {
    super(message);
  }

  public UsageException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
