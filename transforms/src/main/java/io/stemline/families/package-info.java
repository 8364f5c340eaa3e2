/** The families by the names that descriptors give them. Each lives in a package below this one. */
@Internal
@NullMarked
package io.stemline.families;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
