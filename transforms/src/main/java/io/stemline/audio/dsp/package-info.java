/**
 * Signal processing on streams of samples, independent of any file format or model.
 *
 * <p>A <em>sample frame</em> is one sample for each channel. An <em>STFT frame</em> is one window
 * of samples, or its spectrum. A <em>chunk</em> is the part of a signal that is processed in one
 * step.
 */
@Internal
@NullMarked
package io.stemline.audio.dsp;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
