/** Separates a stream of samples into stems, on the one engine that a JVM keeps for each model. */
@Internal
@NullMarked
package io.stemline.separation.engine;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
