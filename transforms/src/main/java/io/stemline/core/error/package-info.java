/** The three ways to fail: one track, the whole job, or the user's command. */
@Internal
@NullMarked
package io.stemline.core.error;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
