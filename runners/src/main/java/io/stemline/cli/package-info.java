/** The command line: its commands, their output, and their exit statuses. */
@Internal
@NullMarked
package io.stemline.cli;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
