/** A fast FLAC encoder (RFC 9639) for short 16-bit clips. */
@Internal
@NullMarked
package io.stemline.audio.flac;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
