/**
 * The stored recordings that belong to one track: naming them, adding them up, and keeping their
 * samples at hand in scratch space.
 */
@Internal
@NullMarked
package io.stemline.audio.recording;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
