/**
 * Turns the user's inputs (files, folders, globs and manifests) into catalog entries, one for each
 * track, and assigns track ids. Start at {@link Catalog}.
 */
@Internal
@NullMarked
package io.stemline.catalog;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
