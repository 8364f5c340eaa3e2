/** Identifies inputs by their content, and notices when they change. */
@Internal
@NullMarked
package io.stemline.job.input;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
