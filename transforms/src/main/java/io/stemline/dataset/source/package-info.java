/**
 * Finds a track's source recordings, maps them to a recipe's stems, and identifies the song to
 * prevent leakage.
 */
@Internal
@NullMarked
package io.stemline.dataset.source;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
