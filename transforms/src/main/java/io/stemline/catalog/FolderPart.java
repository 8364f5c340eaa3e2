package io.stemline.catalog;

import io.stemline.catalog.walk.Selection;

/** The files of a folder or a glob. */
record FolderPart(Selection selection) implements CatalogPart {}
