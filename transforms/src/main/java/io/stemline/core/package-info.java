/** The lowest layer: errors, serialization, storage and Parquet tables. */
@Internal
package io.stemline.core;

import io.stemline.Internal;
