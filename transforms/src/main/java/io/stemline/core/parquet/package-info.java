/** The two metric tables, {@code tracks} and {@code stems}: their rows, and their Parquet files. */
@Internal
@NullMarked
package io.stemline.core.parquet;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
