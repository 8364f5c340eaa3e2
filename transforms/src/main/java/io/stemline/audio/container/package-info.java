/**
 * Inspects an input's bytes: detects the container, finds where the audio ends, and passes the
 * bytes to FFmpeg.
 */
@Internal
@NullMarked
package io.stemline.audio.container;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
