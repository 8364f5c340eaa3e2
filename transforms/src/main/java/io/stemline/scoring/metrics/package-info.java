/** Separation quality metrics, such as SDR and SI-SDR, computed from streams of samples. */
@Internal
@NullMarked
package io.stemline.scoring.metrics;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
