/**
 * Decodes media files to samples, resamples them and encodes them again. Start at {@link
 * io.stemline.audio.codec.AudioDecoder} and {@link io.stemline.audio.codec.AudioEncoder}.
 *
 * <p>A <em>sample frame</em> is one sample for each channel, and is the unit of every count named
 * {@code frames}. A <em>codec frame</em> is the block of samples that FFmpeg decodes or encodes in
 * one step.
 */
@Internal
@NullMarked
package io.stemline.audio.codec;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
