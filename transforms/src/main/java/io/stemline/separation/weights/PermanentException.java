package io.stemline.separation.weights;

import java.io.IOException;

/** An error that a retry cannot fix, such as a wrong hash, a missing page or a missing pip. */
final class PermanentException extends IOException {
  private static final long serialVersionUID = 1L;

  PermanentException(String message) {
    super(message);
  }

  PermanentException(String message, Throwable cause) {
    super(message, cause);
  }
}
