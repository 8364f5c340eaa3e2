package io.stemline.job;

import io.stemline.catalog.CatalogEntry;
import io.stemline.core.storage.StoredFile;

/**
 * An input that has its id and is to be separated.
 *
 * @param work about how many seconds of audio it holds, for balancing and progress
 */
public record Task(
    String modelId,
    String trackId,
    CatalogEntry entry,
    StoredFile input,
    ResumeDecision why,
    double work) {}
