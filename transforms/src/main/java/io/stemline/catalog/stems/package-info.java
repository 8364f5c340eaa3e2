/** Decides which stem a file belongs to, from its name, the vocabulary and the user's stem map. */
@Internal
@NullMarked
package io.stemline.catalog.stems;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
