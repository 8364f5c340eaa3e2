/**
 * Computes an example's spectrograms, transforms them for augmentation, and encodes them as NumPy
 * files.
 */
@Internal
@NullMarked
package io.stemline.dataset.feature;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
