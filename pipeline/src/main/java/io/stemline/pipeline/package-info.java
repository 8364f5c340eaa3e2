/**
 * The Beam graph of each job, built from the library's transforms. No class here depends on a
 * runner.
 */
@Internal
@NullMarked
package io.stemline.pipeline;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
