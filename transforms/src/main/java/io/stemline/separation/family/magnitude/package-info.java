/** Models that estimate STFT magnitudes, and the masks and filters that turn these into stems. */
@Internal
@NullMarked
package io.stemline.separation.family.magnitude;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
