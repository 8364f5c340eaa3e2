/**
 * Groups the stem files of a multitrack dataset, such as MUSDB18, into tracks with reference stems.
 */
@Internal
@NullMarked
package io.stemline.catalog.multitrack;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
