package io.stemline.core.parquet;

/**
 * A row of the {@code removed} table: a result that {@code --prune} removed.
 *
 * @param removedAt microseconds since 1970, UTC
 */
public record RemovedRow(
    String runId, String trackId, String modelId, String inputUri, @EpochMicros long removedAt) {}
