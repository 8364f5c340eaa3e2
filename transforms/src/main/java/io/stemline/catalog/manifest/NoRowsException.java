package io.stemline.catalog.manifest;

import io.stemline.error.UsageException;
import io.stemline.storage.Location;

/** A manifest without rows, which is a mistake unless it is one of many that a glob matches. */
public final class NoRowsException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public NoRowsException(Location manifest, String predicate) {
    super("The manifest " + manifest + " " + predicate);
  }

  public UsageException refusal() {
    return new UsageException(String.valueOf(getMessage()), this);
  }
}
