/**
 * Live counters of a run's work in this JVM, for progress bars and Flink metrics. The metrics
 * tables hold the authoritative counts.
 */
@Internal
@NullMarked
package io.stemline.job.progress;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
