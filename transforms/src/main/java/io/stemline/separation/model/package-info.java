/** Models as data: descriptors, the built-in ones, and the files that they name. */
@Internal
@NullMarked
package io.stemline.separation.model;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
