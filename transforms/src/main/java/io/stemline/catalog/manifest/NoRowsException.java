package io.stemline.catalog.manifest;

import io.stemline.core.error.UsageException;
import io.stemline.core.storage.Location;

/** A manifest without rows, which is an error unless it is one of several that a glob matches. */
public final class NoRowsException extends UsageException {
  private static final long serialVersionUID = 1L;

  public NoRowsException(Location manifest, String predicate) {
    super("The manifest " + manifest + " " + predicate);
  }
}
