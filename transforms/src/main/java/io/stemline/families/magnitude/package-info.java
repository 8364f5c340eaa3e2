/** Nets that estimate STFT magnitudes, and the masks and filters that turn those into stems. */
@Internal
@NullMarked
package io.stemline.families.magnitude;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
