/** Runs a model on the example clips, to measure its speed, memory and quality. */
@Internal
@NullMarked
package io.stemline.scoring.check;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
