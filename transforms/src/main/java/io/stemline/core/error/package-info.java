/**
 * The three kinds of error: one that fails a track ({@link TrackException}), one that stops the job
 * ({@link JobException}), and an invalid command ({@link UsageException}).
 */
@Internal
@NullMarked
package io.stemline.core.error;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
