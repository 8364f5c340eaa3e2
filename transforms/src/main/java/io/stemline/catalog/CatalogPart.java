package io.stemline.catalog;

import java.io.Serializable;

/** A piece of the work of reading a catalog, small enough to send to a worker. */
public sealed interface CatalogPart extends Serializable
    permits ArchivePart, FilePart, FolderPart, ManifestPart {
  /** Whether the entries are manifest rows, whose input files have not been looked up yet. */
  default boolean isManifest() {
    return this instanceof ManifestPart;
  }
}
