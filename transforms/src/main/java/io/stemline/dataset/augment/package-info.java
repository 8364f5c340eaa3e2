/** Deterministic augmentation of an example's audio and spectrograms, with a log of each change. */
@Internal
@NullMarked
package io.stemline.dataset.augment;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
