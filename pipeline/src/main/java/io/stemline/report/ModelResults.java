package io.stemline.report;

import io.stemline.job.output.OutputLayout;
import io.stemline.job.summary.RunFile;
import java.util.List;

/**
 * One model's results in one output.
 *
 * @param runs newest first: those that took a sample or retried failures, and a whole one
 */
public record ModelResults(String label, OutputLayout output, String modelId, List<RunFile> runs) {
  String latestRunId() {
    return runs.get(0).runId();
  }

  ModelResults labelled(String other) {
    return new ModelResults(other, output, modelId, runs);
  }
}
