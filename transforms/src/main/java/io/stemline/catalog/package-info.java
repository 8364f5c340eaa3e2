/**
 * From a user's inputs to catalog entries: files, folders, globs and manifests, and the tracks'
 * ids.
 */
@Internal
@NullMarked
package io.stemline.catalog;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
