/** Networks that take one STFT frame at a time, and carry state from each frame to the next. */
@Internal
@NullMarked
package io.stemline.separation.family.streaming;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
