/** One track in a run: whether it needs work, the attempts at it, its commit, and its rows. */
@Internal
@NullMarked
package io.stemline.job;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
