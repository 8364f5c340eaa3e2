/** Writes containers through FFmpeg, from encoded audio and copied streams. */
@Internal
@NullMarked
package io.stemline.audio.mux;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
