/** The options of the commands, and the words and files that they are read from. */
@Internal
@NullMarked
package io.stemline.options;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
