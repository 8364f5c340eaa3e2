/**
 * Low-level access to FFmpeg: library loading, native memory, I/O callbacks, resampling and the
 * FFT.
 */
@Internal
@NullMarked
package io.stemline.audio.ffmpeg;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
