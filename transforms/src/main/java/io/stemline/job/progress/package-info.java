/**
 * Live counts of a run's work in this JVM, for progress bars and metrics. The tables are the
 * record.
 */
@Internal
@NullMarked
package io.stemline.job.progress;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
