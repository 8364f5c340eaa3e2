/**
 * Writes a dataset's files: shards or folders, the index, the card, and the batch records that let
 * a run resume.
 */
@Internal
@NullMarked
package io.stemline.dataset.store;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
