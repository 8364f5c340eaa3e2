/** How data sets lay out stems in folders, and the tracks that such files make up. */
@Internal
@NullMarked
package io.stemline.catalog.multitrack;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
