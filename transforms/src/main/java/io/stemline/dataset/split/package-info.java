/** Assigns tracks to the train, validation and test splits, and prevents leakage between splits. */
@Internal
@NullMarked
package io.stemline.dataset.split;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
