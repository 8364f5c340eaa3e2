/** The command line: its words, what it prints, and its exit statuses. */
@Internal
@NullMarked
package io.stemline.cli;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
