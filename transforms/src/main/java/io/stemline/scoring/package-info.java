/**
 * Scores one track: matches each stem to its reference, aligns the signals and computes the
 * metrics.
 */
@Internal
@NullMarked
package io.stemline.scoring;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
