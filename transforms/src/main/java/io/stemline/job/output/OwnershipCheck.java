package io.stemline.job.output;

import io.stemline.core.error.JobException;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Optional;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** A worker's check that no later run has claimed the output. See {@link OutputLock}. */
public final class OwnershipCheck {
  /** How long a check is cached. A new run needs longer than this to reach its first track. */
  private static final Duration CACHE_TIME = Duration.ofMillis(500);

  private final Storage storage;
  private final OutputLayout output;
  private final @Nullable String runId;
  private final LongSupplier nanoClock;
  private volatile long nextCheckNanos;

  /**
   * With a null {@code runId}, the check always passes. That is for work that does not lock the
   * output.
   */
  public OwnershipCheck(
      Storage storage, OutputLayout output, @Nullable String runId, LongSupplier nanoClock) {
    this.storage = storage;
    this.output = output;
    this.runId = runId;
    this.nanoClock = nanoClock;
    this.nextCheckNanos = nanoClock.getAsLong();
  }

  /** The id of the run that claimed the output last. */
  static Optional<String> ownerOf(Storage storage, OutputLayout output) throws IOException {
    return storage.read(output.owner()).map(id -> new String(id, StandardCharsets.UTF_8));
  }

  /** Stops the job if another run owns the output now. */
  public void require() throws IOException {
    long now = nanoClock.getAsLong();
    if (runId == null || now - nextCheckNanos < 0) {
      return;
    }
    String owner = ownerOf(storage, output).orElse(runId);
    if (!owner.equals(runId) && !JobRecord.isRecoveredAs(owner, runId, storage, output)) {
      throw new JobException(
          "Run %s has taken over %s, and will finish what this run has not."
              .formatted(owner, output.root()));
    }
    nextCheckNanos = now + CACHE_TIME.toNanos();
  }
}
