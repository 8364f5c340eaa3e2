/** One track's way from an input's bytes to committed stems and their rows. */
@Internal
@NullMarked
package io.stemline.track;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
