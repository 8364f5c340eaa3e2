/** Keeps one input from taking a job down: time limits, and a record of the attempts that died. */
@Internal
@NullMarked
package io.stemline.job.guard;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
