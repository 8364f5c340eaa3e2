/** FFmpeg itself: loading its libraries, and their memory, strings, sample converter and FFT. */
@Internal
@NullMarked
package io.stemline.audio.ffmpeg;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
