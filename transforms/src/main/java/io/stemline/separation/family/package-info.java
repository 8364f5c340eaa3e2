/**
 * Pre- and post-processing for each model family: from a chunk of samples to a network's input
 * tensors, and from its output tensors to stems.
 */
@Internal
@NullMarked
package io.stemline.separation.family;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
