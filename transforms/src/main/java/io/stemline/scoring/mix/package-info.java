/** Detects, from the audio, the files of a multitrack that are mixes of its other files. */
@Internal
@NullMarked
package io.stemline.scoring.mix;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
