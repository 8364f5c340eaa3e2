/** Scores one track: finds each stem's reference, and reads both for the measures. */
@Internal
@NullMarked
package io.stemline.scoring;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
