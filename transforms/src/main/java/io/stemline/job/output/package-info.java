/**
 * The output folder of a job: its layout, its lock, the markers of finished tracks, and the commit
 * protocol.
 */
@Internal
@NullMarked
package io.stemline.job.output;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
