/** The command-line options, their validation, and the config files that can supply them. */
@Internal
@NullMarked
package io.stemline.options;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
