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
 * @param verify whether to hash a finished track's stored files before skipping the track
 * @param pruning whether to remove the results of tracks that are no longer in the catalog
 */
public record RunPolicy(
    boolean force,
    @Nullable String retryFailed,
    double timeoutS,
    @Nullable String scratch,
    boolean verify,
    Pruning pruning)
    implements Serializable {

  /** What a run does with orphans: the results of tracks that are no longer in the catalog. */
  public enum Pruning {
    /** Count them. */
    OFF,
    /** Remove them, unless they are more than half of a model's results. */
    UP_TO_HALF,
    /** Remove them, however many they are. */
    UNLIMITED
  }

  public static final RunPolicy DEFAULT = new RunPolicy(false, null, 1200, null);

  /** A policy that neither verifies nor prunes. */
  public RunPolicy(
      boolean force, @Nullable String retryFailed, double timeoutS, @Nullable String scratch) {
    this(force, retryFailed, timeoutS, scratch, false, Pruning.OFF);
  }

  public RunPolicy withVerify(boolean newVerify) {
    return new RunPolicy(force, retryFailed, timeoutS, scratch, newVerify, pruning);
  }

  public RunPolicy withPruning(Pruning newPruning) {
    return new RunPolicy(force, retryFailed, timeoutS, scratch, verify, newPruning);
  }

  public boolean prunes() {
    return pruning != Pruning.OFF;
  }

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
