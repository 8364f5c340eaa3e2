/**
 * Splits the bytes of a text manifest into records. Handles gzip, character encodings and line
 * endings.
 */
@Internal
@NullMarked
package io.stemline.catalog.text;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
