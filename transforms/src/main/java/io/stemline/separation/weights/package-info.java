/** The model cache: where weights come from, and how they are fetched, checked and kept. */
@Internal
@NullMarked
package io.stemline.separation.weights;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
