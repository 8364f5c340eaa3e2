package io.stemline.report;

import io.stemline.job.output.OutputLayout;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a report is to cover and check.
 *
 * @param runIds empty for each model's latest
 * @param modelIds empty for all
 * @param floorsDb the least median SDR, by stem
 * @param since the run to measure drift from; null for the baseline, or else the run before
 */
public record ReportRequest(
    List<OutputLayout> outputs,
    List<String> runIds,
    List<String> modelIds,
    @Nullable String pick,
    @Nullable Double maxRtf,
    Map<String, Double> floorsDb,
    @Nullable String baseline,
    double toleranceDb,
    @Nullable String since) {}
