package io.stemline.core.storage;

import java.nio.file.FileSystemException;

/** A permanent storage error, such as a missing bucket or a wrong setting. */
final class UnusableStoreException extends FileSystemException {
  private static final long serialVersionUID = 1L;

  UnusableStoreException(Location subject, String reason) {
    super(subject.uri(), null, reason);
  }
}
