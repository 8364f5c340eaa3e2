/** Decides what each catalog entry is called, whether it needs work, and who should do it. */
@Internal
@NullMarked
package io.stemline.job.plan;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
