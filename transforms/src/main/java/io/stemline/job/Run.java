package io.stemline.job;

import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StorageSettings;
import io.stemline.job.output.MarkerIndex;
import io.stemline.job.output.OutputLayout;
import io.stemline.job.output.OwnershipCheck;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Path;

/** One run as its workers see it, whichever models it has. */
public record Run(
    String id, Command command, OutputLayout output, StorageSettings storage, RunPolicy policy)
    implements Serializable {

  /** What a run is for. */
  public enum Command {
    SEPARATE,
    EVALUATE,
    DATASET,
    /** A transform in a user's own pipeline, which has no start at which to claim the output. */
    LIBRARY
  }

  /** Whether a track that an earlier run gave up for its crashes gets a fresh start. */
  public boolean resetsCrashCounts() {
    return switch (command) {
      case SEPARATE, EVALUATE -> policy.force() || policy.retryFailed() != null;
      // Where there is no option for a retry, each run is one.
      case DATASET, LIBRARY -> true;
    };
  }

  /** This run's work with one model. */
  public ModelRun with(TrackOperation source) {
    return new ModelRun(this, source, Sha256.of(Json.line(source.describe())));
  }

  /** The check that this run may still write. */
  public OwnershipCheck ownership(Storage stores) {
    return new OwnershipCheck(
        stores, output, command == Command.LIBRARY ? null : id, System::nanoTime);
  }

  public MarkerIndex index() {
    return new MarkerIndex(output);
  }

  /** Puts a finished scratch file in the output, or stops the job. */
  public void store(Path file, Location target) {
    try {
      Retries.STANDARD.call(() -> storage.open().put(file, target));
    } catch (IOException e) {
      throw output.unwritable(e);
    }
  }
}
