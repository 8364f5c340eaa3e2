/**
 * Cuts one track into segments, then measures, filters and encodes them. This step does not depend
 * on the track's split.
 */
@Internal
@NullMarked
package io.stemline.dataset.segment;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
