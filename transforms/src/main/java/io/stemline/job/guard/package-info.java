/** Prevents one bad input from stopping a job, with timeouts and crash detection. */
@Internal
@NullMarked
package io.stemline.job.guard;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
