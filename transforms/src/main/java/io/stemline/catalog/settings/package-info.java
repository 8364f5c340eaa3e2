/** The options that control how inputs are listed and manifests are read. */
@Internal
@NullMarked
package io.stemline.catalog.settings;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
