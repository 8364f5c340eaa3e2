package io.stemline.weights;

import java.io.IOException;

/** An answer that asking again will not change: a wrong hash, a missing page, no pip. */
final class LastingException extends IOException {
  private static final long serialVersionUID = 1L;

  LastingException(String message) {
    super(message);
  }

  LastingException(String message, Throwable cause) {
    super(message, cause);
  }
}
