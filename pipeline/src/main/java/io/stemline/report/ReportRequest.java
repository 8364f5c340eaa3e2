package io.stemline.report;

import io.stemline.job.output.OutputLayout;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The runs that a report covers, and the checks that it applies.
 *
 * @param runIds empty to use each model's latest run
 * @param modelIds empty to include all models
 * @param minSdrDb the minimum median SDR, by stem
 * @param since the run to measure drift from; null to use the baseline, or else the previous run
 */
public record ReportRequest(
    List<OutputLayout> outputs,
    List<String> runIds,
    List<String> modelIds,
    @Nullable String pick,
    @Nullable Double maxRtf,
    Map<String, Double> minSdrDb,
    @Nullable String baseline,
    double toleranceDb,
    @Nullable String since) {}
