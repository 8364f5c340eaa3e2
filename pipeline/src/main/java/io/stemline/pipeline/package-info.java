/** The jobs, as Beam graphs over the library's transforms. They know no runner. */
@Internal
@NullMarked
package io.stemline.pipeline;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
