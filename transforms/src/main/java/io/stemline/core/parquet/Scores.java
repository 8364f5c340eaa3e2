package io.stemline.core.parquet;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * A stem's scores against its reference, which docs/scores.md defines. Each component is a column
 * of the stems table, and is null where the score is undefined.
 */
public record Scores(
    @Nullable Double sdrMedian,
    @Nullable Double isrMedian,
    @Nullable Double sirMedian,
    @Nullable Double sarMedian,
    @Nullable Double sdr,
    @Nullable Double siSdr,
    @Nullable Double siSdrGain,
    @Nullable Double l1Snr,
    @Nullable Double stftL1Snr,
    @Nullable Double levelErrorDb,
    @Nullable Double spectralConvergence,
    @Nullable Double logMagnitudeDistance)
    implements Serializable {}
