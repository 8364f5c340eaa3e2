/**
 * The Parquet output tables ({@code tracks}, {@code stems} and a dataset's index), and a reader for
 * any Parquet file. To add an output column, add a component to {@link TrackRow} or {@link
 * StemRow}.
 */
@Internal
@NullMarked
package io.stemline.core.parquet;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
