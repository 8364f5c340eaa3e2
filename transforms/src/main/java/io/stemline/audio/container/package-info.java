/** An input's bytes as FFmpeg may see them: which container they are, and how far they go. */
@Internal
@NullMarked
package io.stemline.audio.container;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
