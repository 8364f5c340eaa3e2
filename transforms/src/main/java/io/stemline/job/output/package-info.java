/** What a job leaves in its output folder: the layout, the markers, and the order of a commit. */
@Internal
@NullMarked
package io.stemline.job.output;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
