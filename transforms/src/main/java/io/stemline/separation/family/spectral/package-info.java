/** Models that take a chunk's complex STFT, and output each stem's spectrum or complex mask. */
@Internal
@NullMarked
package io.stemline.separation.family.spectral;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
