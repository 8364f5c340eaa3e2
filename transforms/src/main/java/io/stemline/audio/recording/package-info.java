/**
 * The stored recordings of one track. These classes identify recordings, sum them, and cache their
 * decoded samples in scratch files.
 */
@Internal
@NullMarked
package io.stemline.audio.recording;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
