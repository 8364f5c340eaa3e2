/** Queries the metrics tables of finished runs with DuckDB, to rank models and list problems. */
@Internal
@NullMarked
package io.stemline.report;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
