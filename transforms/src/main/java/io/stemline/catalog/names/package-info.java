/** Interprets file names and stem names, and makes user text safe for track ids and messages. */
@Internal
@NullMarked
package io.stemline.catalog.names;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
