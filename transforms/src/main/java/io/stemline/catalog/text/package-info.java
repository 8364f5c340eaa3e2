/** The one way from a text manifest's bytes to its records: gzip, encodings and line ends. */
@Internal
@NullMarked
package io.stemline.catalog.text;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
