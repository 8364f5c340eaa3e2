/** A recording's tags, cover art, chapters and timecode, and how each output format stores them. */
@Internal
@NullMarked
package io.stemline.audio.tags;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
