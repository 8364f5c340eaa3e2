/** Models whose input and output are waveforms: all Demucs variants, and speaker separators. */
@Internal
@NullMarked
package io.stemline.separation.family.waveform;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
