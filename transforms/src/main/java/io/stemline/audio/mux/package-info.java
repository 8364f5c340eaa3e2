/** Writing through FFmpeg: encoded sound and copied streams, put into a container. */
@Internal
@NullMarked
package io.stemline.audio.mux;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
