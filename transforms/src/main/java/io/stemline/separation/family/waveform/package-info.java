/** Nets that take samples and give samples: Demucs in all its forms, and separators of speakers. */
@Internal
@NullMarked
package io.stemline.separation.family.waveform;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
