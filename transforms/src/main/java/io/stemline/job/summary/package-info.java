/**
 * A run's record: the parts of its tables, its totals, and the run file that says that it ended.
 */
@Internal
@NullMarked
package io.stemline.job.summary;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
