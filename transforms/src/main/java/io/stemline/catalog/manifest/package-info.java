/**
 * Code that all manifest formats share: rows, the meaning of columns, and the parsing of paths and
 * times. A manifest is a file that lists a job's inputs.
 */
@Internal
@NullMarked
package io.stemline.catalog.manifest;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
