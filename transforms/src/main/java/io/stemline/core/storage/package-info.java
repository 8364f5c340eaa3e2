/** Where bytes live: locations, and the stores that read, list and atomically write them. */
@Internal
@NullMarked
package io.stemline.core.storage;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
