package io.stemline.table;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * A row of the stems table: one stem of a track that is ok or skipped. Each component is a column,
 * under its name in snake_case.
 */
public record StemRow(
    String runId,
    String trackId,
    String modelId,
    String stem,
    String uri,
    long bytes,
    String sha256,
    long frames,
    double durationS,
    double rtf,
    double peak,
    @Nullable Double rmsDb,
    @Nullable Double lufs,
    double gain,
    long clippedSamples,
    @Nullable Double energyShare,
    double activeShare)
    implements Serializable {}
