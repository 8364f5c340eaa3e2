/**
 * Processes the tracks of a run. {@link io.stemline.job.TrackWorker} takes planned tasks, applies a
 * {@link io.stemline.job.TrackOperation} to each, and returns rows for the metrics tables.
 */
@Internal
@NullMarked
package io.stemline.job;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
