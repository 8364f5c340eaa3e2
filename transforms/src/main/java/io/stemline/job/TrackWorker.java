package io.stemline.job;

import io.stemline.core.error.Exceptions;
import io.stemline.core.error.JobException;
import io.stemline.core.error.OutageDetector;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.job.guard.CrashGuard;
import io.stemline.separation.engine.Engine;
import java.io.IOException;
import java.time.Duration;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletionService;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import java.util.function.Supplier;

/** Works through one subtask's share of the tasks, with as many in flight as the engine can use. */
public final class TrackWorker {
  private static final Duration GRACE = Duration.ofSeconds(5);

  private final ModelRun run;
  private final Storage storage;
  private final Retries retries;
  private final Supplier<Engine> engine;
  private final WorkerId worker;
  private final OutageDetector outage = new OutageDetector();

  public TrackWorker(
      ModelRun run, Storage storage, Retries retries, Supplier<Engine> engine, WorkerId worker) {
    this.run = run;
    this.storage = storage;
    this.retries = retries;
    this.engine = engine;
    this.worker = worker;
  }

  /**
   * Gives {@code results} one for each task of this slot's model, on the calling thread. The slots
   * that are at work in this JVM share out the tracks that the engine wants in flight.
   *
   * @throws JobException for a fault that every track would hit
   */
  public void processAll(List<Task> share, Consumer<TrackResult> results)
      throws InterruptedException {
    List<Task> tasks = share.stream().filter(task -> task.modelId().equals(run.modelId())).toList();
    if (tasks.isEmpty()) {
      return;
    }
    if (run.operation().engine().isEmpty()) {
      // With no engine to spread a track over the cores, a second uses one that has fallen idle.
      work(tasks, 2, results);
      return;
    }
    // A second track keeps the cores busy while the first waits for the network.
    boolean remote =
        !run.output().root().isLocal()
            || tasks.stream().anyMatch(task -> !task.input().location().isLocal());
    try (Engine.Registration seat = engine.get().register()) {
      work(tasks, () -> Math.max(remote ? 2 : 1, seat.tracks()), results);
    }
  }

  /**
   * Like {@link #processAll}, with a fixed number of tracks in flight.
   *
   * @throws JobException for a fault that every track would hit
   */
  public void work(List<Task> tasks, int inFlight, Consumer<TrackResult> results)
      throws InterruptedException {
    work(tasks, () -> inFlight, results);
  }

  private void work(List<Task> tasks, IntSupplier inFlight, Consumer<TrackResult> results)
      throws InterruptedException {
    CrashGuard guard = newGuard();
    TrackProcessor processor = new TrackProcessor(run, storage, retries, engine, worker, guard);
    // Suspects go last, so that the others are done whatever becomes of them.
    Iterator<Task> waiting =
        tasks.stream()
            .sorted(Comparator.comparing(task -> guard.isSuspect(task.trackId())))
            .iterator();
    ExecutorService threads =
        Executors.newCachedThreadPool(work -> new Thread(work, "stemline-slot"));
    CompletionService<TrackResult> finished = new ExecutorCompletionService<>(threads);
    try {
      for (int running = 0; running > 0 || waiting.hasNext(); running--) {
        for (; running < inFlight.getAsInt() && waiting.hasNext(); running++) {
          Task task = waiting.next();
          var unused = finished.submit(() -> processor.process(task));
        }
        TrackResult result = finished.take().get();
        outage.record(result.track().errorCode(), result.track().errorMessage());
        results.accept(result);
      }
    } catch (ExecutionException e) {
      throw Exceptions.unchecked(e);
    } finally {
      threads.shutdownNow();
      threads.awaitTermination(GRACE.toMillis(), TimeUnit.MILLISECONDS);
    }
  }

  private CrashGuard newGuard() {
    try {
      return new CrashGuard(
          storage,
          retries,
          run.output().work("attempts/" + run.modelId()),
          run.runId(),
          run.run().resetsCrashCounts());
    } catch (IOException e) {
      throw run.output().unwritable(e);
    }
  }
}
