/** What all forms of manifest share: rows, the meaning of columns, paths and numbers. */
@Internal
@NullMarked
package io.stemline.catalog.manifest;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
