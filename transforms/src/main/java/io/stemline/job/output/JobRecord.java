package io.stemline.job.output;

import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.StateFiles;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the run id stable when Flink calls {@code main} again after a failover, as it does in
 * application mode.
 *
 * @param finishedRunId the job's previous run. The submitter cannot distinguish a new job with the
 *     same job id from a job that crashed after writing its run file. Flink recovers the latter
 *     under the previous run id.
 */
public record JobRecord(
    int formatVersion, String jobId, String runId, @Nullable String finishedRunId) {
  private static final int FORMAT_VERSION = 1;

  /** Returns the id of the job's unfinished run, or {@code freshId} if there is none. */
  public static String runIdFor(
      String jobId, String freshId, Storage storage, OutputLayout output) {
    try {
      String last =
          read(storage, output)
              .filter(n -> n.jobId.equals(jobId))
              .map(JobRecord::runId)
              .orElse(null);
      boolean finished = last != null && storage.stat(output.runFile(last)).isPresent();
      // If a later run has owned the output, reusing the old id would put the runs out of order.
      boolean superseded =
          OwnershipCheck.ownerOf(storage, output)
              .filter(owner -> last != null && owner.compareTo(last) > 0)
              .isPresent();
      if (last != null && !finished && !superseded) {
        return last;
      }
      JobRecord job = new JobRecord(FORMAT_VERSION, jobId, freshId, superseded ? null : last);
      storage.write(output.work("job"), Json.line(job).getBytes(StandardCharsets.UTF_8));
      return freshId;
    } catch (IOException e) {
      throw output.unwritable(e);
    }
  }

  /**
   * Whether the run id {@code owner} was created for the job that Flink recovered as {@code runId}.
   */
  static boolean isRecoveredAs(String owner, String runId, Storage storage, OutputLayout output)
      throws IOException {
    return read(storage, output)
        .filter(job -> job.runId.equals(owner) && runId.equals(job.finishedRunId))
        .isPresent();
  }

  private static Optional<JobRecord> read(Storage storage, OutputLayout output) throws IOException {
    Location file = output.work("job");
    return storage
        .read(file)
        .flatMap(
            json ->
                StateFiles.parse(json, file, JobRecord.class, FORMAT_VERSION, "job_id", "run_id"));
  }
}
