/** Nets that take samples and give samples: Demucs in all its forms, and separators of speakers. */
@Internal
@NullMarked
package io.stemline.families.waveform;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
