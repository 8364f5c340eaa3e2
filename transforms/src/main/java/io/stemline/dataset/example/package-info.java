/**
 * Turns segments into examples: shuffles them, chooses remix sources, and builds each example's
 * files.
 */
@Internal
@NullMarked
package io.stemline.dataset.example;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
