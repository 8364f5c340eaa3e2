package io.stemline.catalog;

import io.stemline.storage.Location;

/** A folder to walk, and the job's output, which the walk stays out of. */
record FolderPart(Location root, Location output) implements CatalogPart {}
