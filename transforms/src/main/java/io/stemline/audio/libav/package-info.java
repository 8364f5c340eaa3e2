/** FFmpeg's libraries themselves: loading them, and their memory, strings and sample converter. */
@Internal
@NullMarked
package io.stemline.audio.libav;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
