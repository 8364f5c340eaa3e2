/**
 * Media bytes to samples and back: decoding, resampling and encoding. Every call into FFmpeg's
 * libraries is made here or in a package below.
 */
@Internal
@NullMarked
package io.stemline.audio.codec;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
