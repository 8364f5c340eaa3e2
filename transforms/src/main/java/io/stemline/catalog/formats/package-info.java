/**
 * Readers for the manifest formats: CSV, TSV, JSON Lines, Parquet, M3U playlists and plain lists of
 * paths. To add a format, implement {@code Manifest} and register the reader in {@link
 * ManifestFormats}.
 */
@Internal
@NullMarked
package io.stemline.catalog.formats;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
