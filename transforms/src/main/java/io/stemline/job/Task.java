package io.stemline.job;

import io.stemline.catalog.CatalogEntry;
import io.stemline.core.storage.StoredFile;

/**
 * An input that has been given a track id and needs work.
 *
 * @param work the estimated seconds of audio, used for load balancing and progress
 */
public record Task(
    String modelId,
    String trackId,
    CatalogEntry entry,
    StoredFile input,
    ResumeDecision why,
    double work) {}
