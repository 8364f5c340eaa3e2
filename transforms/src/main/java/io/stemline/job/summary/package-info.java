/**
 * Writes the record of a run: its metrics tables, its totals, and the run file that marks its end.
 */
@Internal
@NullMarked
package io.stemline.job.summary;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
