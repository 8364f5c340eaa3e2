/** Cuts one track into measured, filtered and encoded pieces, whatever split it will be in. */
@Internal
@NullMarked
package io.stemline.dataset.segment;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
