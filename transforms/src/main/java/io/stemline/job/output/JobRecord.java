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
 * The runs of a Flink job whose submitter is run again after a failover, as in application mode.
 *
 * @param finishedRunId the job's run before this one. A submitter cannot tell a new job with the
 *     same id from one that was lost after its run file, which Flink recovers as that run.
 */
public record JobRecord(
    int formatVersion, String jobId, String runId, @Nullable String finishedRunId) {
  private static final int FORMAT_VERSION = 1;

  /** The id of the job's unfinished run, if there is one, and else {@code freshId}. */
  public static String runIdFor(
      String jobId, String freshId, Storage storage, OutputLayout output) {
    try {
      String last =
          read(storage, output)
              .filter(n -> n.jobId.equals(jobId))
              .map(JobRecord::runId)
              .orElse(null);
      boolean finished = last != null && storage.stat(output.runFile(last)).isPresent();
      // Once another run has had the output, the old id would sort before that run's.
      boolean superseded =
          OwnershipCheck.ownerOf(storage, output)
              .filter(owner -> last != null && owner.compareTo(last) > 0)
              .isPresent();
      if (last != null && !finished && !superseded) {
        return last;
      }
      JobRecord note = new JobRecord(FORMAT_VERSION, jobId, freshId, superseded ? null : last);
      storage.write(output.work("job"), Json.line(note).getBytes(StandardCharsets.UTF_8));
      return freshId;
    } catch (IOException e) {
      throw output.unwritable(e);
    }
  }

  /** Whether {@code owner} was named for the job that Flink has recovered as {@code runId}. */
  static boolean standsFor(String owner, String runId, Storage storage, OutputLayout output)
      throws IOException {
    return read(storage, output)
        .filter(note -> note.runId.equals(owner) && runId.equals(note.finishedRunId))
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
