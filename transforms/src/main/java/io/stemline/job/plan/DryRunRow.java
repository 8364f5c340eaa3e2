package io.stemline.job.plan;

import io.stemline.core.parquet.Status;
import io.stemline.core.parquet.TrackRow;
import io.stemline.job.ResumeDecision;
import io.stemline.job.Task;
import io.stemline.job.TrackResult;
import java.io.Serializable;

/**
 * What a run would do with one input, as a dry run tells it.
 *
 * @param action {@code separate}, {@code score}, {@code cut}, {@code skip} or {@code fail}
 */
public record DryRunRow(
    String action, String trackId, String modelId, String inputUri, String reason)
    implements Serializable {

  /** For a task of a source whose work is to {@code act}. */
  public static DryRunRow of(Task task, String act) {
    return new DryRunRow(
        task.why() == ResumeDecision.UNSCORED ? "score" : act,
        task.trackId(),
        task.modelId(),
        task.entry().inputUri(),
        task.why().reason());
  }

  public static DryRunRow of(TrackResult settled) {
    TrackRow row = settled.track();
    boolean failed = row.status() == Status.FAILED;
    return new DryRunRow(
        failed ? "fail" : "skip",
        row.trackId(),
        row.modelId(),
        row.inputUri(),
        failed ? row.errorCode() + " " + row.errorMessage() : ResumeDecision.DONE.reason());
  }
}
