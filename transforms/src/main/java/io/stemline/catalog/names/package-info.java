/** What a file's name tells, and users' text made fit for ids and messages. */
@Internal
@NullMarked
package io.stemline.catalog.names;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
