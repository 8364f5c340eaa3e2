/** Manifests in CSV and TSV: their dialects, headers and cells. */
@Internal
@NullMarked
package io.stemline.catalog.csv;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
