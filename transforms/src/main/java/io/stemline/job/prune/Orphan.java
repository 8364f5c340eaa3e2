package io.stemline.job.prune;

import io.stemline.job.output.IndexedMarker;
import org.jspecify.annotations.Nullable;

/**
 * The result of a track that is no longer in the catalog.
 *
 * @param inputUri the input that the result was made from; null if the marker is damaged
 * @param indexed the track's entry in the marker index, if it has one
 */
public record Orphan(
    String modelId, String trackId, @Nullable String inputUri, @Nullable IndexedMarker indexed) {}
