/**
 * Plans a run: gives each catalog entry a track id, decides whether it needs work, and assigns it
 * to a worker.
 */
@Internal
@NullMarked
package io.stemline.job.plan;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
