/** Nets that estimate STFT magnitudes, and the masks and filters that turn those into stems. */
@Internal
@NullMarked
package io.stemline.separation.family.magnitude;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
