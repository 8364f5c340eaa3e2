package io.stemline.core.storage;

import java.io.IOException;

/**
 * A transient error that {@link S3Retries} has already retried up to its limit. {@link Retries}
 * does not retry it again, but a later run of the job may succeed.
 */
final class RetriesExhaustedException extends IOException {
  private static final long serialVersionUID = 1L;

  RetriesExhaustedException(String message) {
    super(message);
  }
}
