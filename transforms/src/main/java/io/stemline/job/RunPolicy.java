package io.stemline.job;

import io.stemline.core.error.Exceptions;
import io.stemline.core.error.JobException;
import io.stemline.core.storage.Scratch;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The options that control how a run works, but do not change the stems.
 *
 * @param force whether to redo tracks that earlier runs finished
 * @param retryFailed the id of the run whose failed inputs are retried; null to process all
 * @param timeoutS the seconds that a track may take for each started minute of its audio
 * @param scratch the workers' folder for temporary files; null for the system's default
 */
public record RunPolicy(
    boolean force, @Nullable String retryFailed, double timeoutS, @Nullable String scratch)
    implements Serializable {

  public static final RunPolicy DEFAULT = new RunPolicy(false, null, 1200, null);

  public Path scratchRoot() {
    return Scratch.root(scratch);
  }

  public Scratch newScratch() {
    try {
      return Scratch.create(scratchRoot());
    } catch (IOException e) {
      throw scratchError(e);
    }
  }

  /** The error that stops the job when the scratch folder cannot be written. */
  public JobException scratchError(IOException cause) {
    return new JobException(
        "Cannot write to the scratch folder %s: %s. Make room there, or name another with --scratch."
            .formatted(scratchRoot(), Exceptions.describe(cause)),
        cause);
  }
}
