/**
 * Runs a job's graph on Flink, embedded or on a cluster, with the settings that the graph relies
 * on.
 */
@Internal
@NullMarked
package io.stemline.flink;

import io.stemline.Internal;
import org.jspecify.annotations.NullMarked;
