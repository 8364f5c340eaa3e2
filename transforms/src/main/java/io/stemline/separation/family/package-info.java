/**
 * The ways in which a chunk of samples becomes a net's tensors, and the net's answer becomes stems.
 */
@Internal
@NullMarked
package io.stemline.separation.family;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
