package io.stemline.separation.weights;

import java.io.IOException;

/** An answer that asking again will not change: a wrong hash, a missing page, no pip. */
final class PermanentException extends IOException {
  private static final long serialVersionUID = 1L;

  PermanentException(String message) {
    super(message);
  }

  PermanentException(String message, Throwable cause) {
    super(message, cause);
  }
}
