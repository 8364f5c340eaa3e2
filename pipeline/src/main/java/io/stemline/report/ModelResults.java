package io.stemline.report;

import io.stemline.job.output.OutputLayout;
import io.stemline.job.summary.RunFile;
import java.util.List;

/**
 * One model's results in one output folder.
 *
 * @param label the model's unique name in the report
 * @param runs newest first: any partial runs (samples and retries), then the full run that they add
 *     to
 */
public record ModelResults(String label, OutputLayout output, String modelId, List<RunFile> runs) {
  String latestRunId() {
    return runs.get(0).runId();
  }

  ModelResults withLabel(String newLabel) {
    return new ModelResults(newLabel, output, modelId, runs);
  }
}
