/** Finds and removes orphans: the results of tracks that are no longer in the catalog. */
@Internal
@NullMarked
package io.stemline.job.prune;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
