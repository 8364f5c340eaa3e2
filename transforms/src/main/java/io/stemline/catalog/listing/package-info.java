/** Finds the files below a folder, or those that a glob selects. */
@Internal
@NullMarked
package io.stemline.catalog.listing;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
