package io.stemline.catalog;

import io.stemline.core.storage.StoredFile;

/** A media file that was named directly. */
record FilePart(StoredFile file) implements CatalogPart {}
