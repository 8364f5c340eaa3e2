package io.stemline.catalog;

import java.io.Serializable;

/** A piece of the work of reading a catalog, small enough to send to a worker. */
public sealed interface CatalogPart extends Serializable
    permits FilePart, FolderPart, ManifestPart {
  /** Whether its entries are rows, which come without their inputs' sizes. */
  default boolean isManifest() {
    return this instanceof ManifestPart;
  }
}
