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
  /** An answer holds for less time than a new run needs from its claim to its first track. */
  private static final Duration HOLDS = Duration.ofMillis(500);

  private final Storage storage;
  private final OutputLayout output;
  private final @Nullable String runId;
  private final LongSupplier nanoClock;
  private volatile long askAgainAt;

  /** With no {@code runId}, for work that claims nothing and so can lose nothing. */
  public OwnershipCheck(
      Storage storage, OutputLayout output, @Nullable String runId, LongSupplier nanoClock) {
    this.storage = storage;
    this.output = output;
    this.runId = runId;
    this.nanoClock = nanoClock;
    this.askAgainAt = nanoClock.getAsLong();
  }

  /** The id of the run that claimed the output last. */
  static Optional<String> ownerOf(Storage storage, OutputLayout output) throws IOException {
    return storage.read(output.owner()).map(id -> new String(id, StandardCharsets.UTF_8));
  }

  /** Stops the job if another run owns the output now. */
  public void require() throws IOException {
    long now = nanoClock.getAsLong();
    if (runId == null || now - askAgainAt < 0) {
      return;
    }
    String owner = ownerOf(storage, output).orElse(runId);
    if (!owner.equals(runId) && !JobRecord.standsFor(owner, runId, storage, output)) {
      throw new JobException(
          "Run %s has taken over %s, and will finish what this run has not."
              .formatted(owner, output.root()));
    }
    askAgainAt = now + HOLDS.toNanos();
  }
}
