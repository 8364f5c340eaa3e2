package io.stemline.catalog;

import io.stemline.catalog.listing.FileSelection;

/** The files of a folder or a glob. */
record FolderPart(FileSelection selection) implements CatalogPart {}
