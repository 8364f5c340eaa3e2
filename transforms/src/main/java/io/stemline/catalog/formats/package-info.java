/** Tells a manifest's form by its name, and reads JSON Lines, Parquet, playlists and lists. */
@Internal
@NullMarked
package io.stemline.catalog.formats;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
