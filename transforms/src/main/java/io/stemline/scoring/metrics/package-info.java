/** Measures of estimates against references, over streams of samples. */
@Internal
@NullMarked
package io.stemline.scoring.metrics;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
