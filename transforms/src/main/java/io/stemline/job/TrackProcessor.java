package io.stemline.job;

import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.JobException;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.job.guard.CrashGuard;
import io.stemline.job.output.Marker;
import io.stemline.job.output.OwnershipCheck;
import io.stemline.job.output.TrackFolder;
import io.stemline.job.progress.RunProgress;
import io.stemline.separation.engine.Engine;
import java.io.IOException;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/** Takes tasks to their rows. Each ends in a result, unless the whole job has to stop. */
final class TrackProcessor {
  private static final Logger LOG = LoggerFactory.getLogger(TrackProcessor.class);

  private final ModelRun run;
  private final Storage storage;
  private final Retries retries;
  private final Supplier<Engine> engine;
  private final WorkerId worker;
  private final CrashGuard guard;
  private final OwnershipCheck ownership;

  TrackProcessor(
      ModelRun run,
      Storage storage,
      Retries retries,
      Supplier<Engine> engine,
      WorkerId worker,
      CrashGuard guard) {
    this.run = run;
    this.storage = storage;
    this.retries = retries;
    this.engine = engine;
    this.worker = worker;
    this.guard = guard;
    this.ownership = run.run().ownership(storage);
  }

  /**
   * Separates, commits and scores a track, unless it turns out to be done.
   *
   * @throws JobException for a fault that every track would hit
   */
  TrackResult process(Task task) {
    TrackProgress progress = new TrackProgress(RunProgress.of(run.runId()), task.work());
    AtomicInteger attempts = new AtomicInteger();
    TrackResult result;
    MDC.put("run", run.runId());
    MDC.put("track", task.trackId());
    try {
      result =
          TrackResult.done(run, task.trackId(), task.entry(), finish(task, attempts, progress));
      LOG.info("Track {} of run {} is {}", task.trackId(), run.runId(), result.track().status());
    } catch (TrackException e) {
      requireNotCancelled();
      LOG.warn(
          "Track {} of run {} failed: {}",
          task.trackId(),
          run.runId(),
          e.getMessage(),
          e.getCause());
      result =
          TrackResult.failed(
              run, task.trackId(), task.entry(), e.failure(), attempts.get(), worker);
    } catch (IOException e) {
      requireNotCancelled();
      throw run.output().unwritable(e);
    } finally {
      MDC.remove("run");
      MDC.remove("track");
    }
    progress.finish(result.track().status());
    return result;
  }

  private TrackFolder finish(Task task, AtomicInteger attempts, TrackProgress progress)
      throws IOException {
    // A restarted subtask is given all of its tasks again, so the plan may be out of date.
    TrackFolder folder =
        retries.call(() -> TrackFolder.inspect(storage, run.folderOf(task.trackId())));
    ResumeDecision verdict = ResumeDecision.of(run, task.input(), task.entry(), folder);
    if (verdict == ResumeDecision.DONE) {
      guard.clear(task.trackId());
      return folder;
    }
    requireOwnFolder(task, folder.marker());
    boolean separates = verdict != ResumeDecision.UNSCORED && run.operation().engine().isPresent();
    // A track that is still waiting for its turn must not become a suspect if the worker dies.
    try (Engine.Admission unused = separates ? engine.get().admitTrack() : () -> {};
        CrashGuard.Attempt attempt = guard.begin(task.trackId(), run.fingerprintOf(task.input()))) {
      attempts.set(attempt.crashes());
      if (attempt.isOverCrashLimit()) {
        throw new TrackException(
            ErrorCode.WORKER_CRASHED,
            "its worker died %d times on it".formatted(attempt.crashes()));
      }
      Supervision supervision = new Supervision(run.policy(), attempt, progress);
      return new TrackAttempt(run, task, storage, retries, ownership, supervision, worker, attempts)
          .finish(folder, verdict, engine);
    }
  }

  /** On a file system that ignores letter case, two ids can name one folder. */
  static void requireOwnFolder(Task task, @Nullable Marker old) throws TrackException {
    String holder = old == null ? task.trackId() : old.track().trackId();
    if (!holder.equals(task.trackId()) && holder.equalsIgnoreCase(task.trackId())) {
      throw new TrackException(ErrorCode.DUPLICATE_ID, "its id names the same folder as " + holder);
    }
  }

  /** An interrupt surfaces as all kinds of I/O faults, none of which is the track's. */
  private static void requireNotCancelled() {
    if (Thread.currentThread().isInterrupted()) {
      throw new CancellationException("interrupted");
    }
  }
}
