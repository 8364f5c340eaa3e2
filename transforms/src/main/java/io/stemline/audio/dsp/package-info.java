/** Signal processing on streams of samples, with no knowledge of any file format or model. */
@Internal
@NullMarked
package io.stemline.audio.dsp;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
