package io.stemline.track;

import io.stemline.error.ErrorCode;
import io.stemline.error.Faults;
import io.stemline.error.JobException;
import io.stemline.error.TrackException;
import io.stemline.guard.CrashGuard;
import io.stemline.guard.Watchdog;
import io.stemline.monitor.Activity;
import io.stemline.output.Holder;
import io.stemline.output.Marker;
import io.stemline.output.Ownership;
import io.stemline.output.TrackFolder;
import io.stemline.render.Renderer;
import io.stemline.render.Rendition;
import io.stemline.separation.Engine;
import io.stemline.storage.Location;
import io.stemline.storage.Retries;
import io.stemline.storage.Scratch;
import io.stemline.storage.Storage;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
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

  private final RunSpec run;
  private final Storage storage;
  private final Retries retries;
  private final Supplier<Engine> engine;
  private final Worker worker;
  private final CrashGuard guard;
  private final Ownership ownership;

  TrackProcessor(
      RunSpec run,
      Storage storage,
      Retries retries,
      Supplier<Engine> engine,
      Worker worker,
      CrashGuard guard) {
    this.run = run;
    this.storage = storage;
    this.retries = retries;
    this.engine = engine;
    this.worker = worker;
    this.guard = guard;
    this.ownership = new Ownership(storage, run.output(), run.runId(), System::nanoTime);
  }

  /**
   * Separates and commits a track, unless it turns out to be done.
   *
   * @throws JobException for a fault that every track would hit
   */
  TrackResult process(Task task) {
    TrackProgress progress = new TrackProgress(Activity.of(run.runId()), task.work());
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
    Marker old = folder.marker();
    if (old != null
        && Verdict.of(run, task.input(), task.entry().excerpt(), folder) == Verdict.DONE) {
      guard.forget(task.trackId());
      return folder;
    }
    requireOwnFolder(task, old);
    Engine loaded = engine.get();
    try (CrashGuard.Attempt attempt = guard.begin(task.trackId(), run.fingerprintOf(task.input()));
        Scratch scratch = run.policy().newScratch()) {
      attempts.set(attempt.deaths());
      if (attempt.convicted()) {
        throw new TrackException(
            ErrorCode.WORKER_CRASHED, "its worker died %d times on it".formatted(attempt.deaths()));
      }
      long start = System.nanoTime();
      Rendition rendition =
          retries.call(
              () -> {
                attempts.incrementAndGet();
                return render(task, loaded, scratch.folder(), attempt, progress);
              });
      return commit(
          task,
          folder,
          rendition,
          () ->
              new Markers.Effort(
                  worker, loaded.device(), attempts.get(), (System.nanoTime() - start) / 1e9));
    }
  }

  private Rendition render(
      Task task, Engine loaded, Path scratch, CrashGuard.Attempt attempt, TrackProgress progress)
      throws TrackException {
    Renderer renderer = new Renderer(run.settings(), storage, loaded);
    Watchdog watchdog = new Watchdog(run.policy().timeoutS());
    Renderer.Listener listener =
        new Renderer.Listener() {
          @Override
          public void step() {
            attempt.step();
          }

          @Override
          public void decoded(double seconds, double share) {
            watchdog.decoded(seconds);
            progress.decoded(seconds, share);
          }
        };
    try {
      return watchdog.watch(
          () -> renderer.render(task.input(), task.entry().excerpt(), scratch, listener));
    } catch (TrackException | JobException | CancellationException e) {
      throw e;
    } catch (IOException e) {
      throw run.policy().scratchFault(e);
    } catch (OutOfMemoryError e) {
      throw new TrackException(ErrorCode.WORKER_CRASHED, "the worker ran out of memory on it", e);
    } catch (RuntimeException e) {
      throw new TrackException(
          ErrorCode.INTERNAL_ERROR, "Stemline failed on it (" + Faults.describe(e) + ")", e);
    }
  }

  private TrackFolder commit(
      Task task, TrackFolder folder, Rendition rendition, Supplier<Markers.Effort> effort)
      throws IOException {
    Map<String, Long> sizes = new TreeMap<>();
    for (Map.Entry<String, Path> file : rendition.files().entrySet()) {
      sizes.put(file.getKey(), Files.size(file.getValue()));
    }
    Holder holder = new Holder(task.entry().inputUri(), task.entry().excerpt());
    try {
      return folder.commit(
          storage,
          retries,
          ownership,
          holder,
          rendition.files(),
          () -> Markers.of(run, task, rendition, sizes, effort.get()));
    } catch (FileSystemException e) {
      if (Retries.isDeviceFault(e)) {
        throw e;
      }
      // If the folder above takes a file, the fault lies with this track's name or folder alone.
      Location probe = run.output().stems(run.model().id()).resolve(".probe");
      storage.write(probe, new byte[1]);
      storage.delete(probe);
      throw new TrackException(
          ErrorCode.OUTPUT_REFUSED, "its stems cannot be written (" + Faults.describe(e) + ")", e);
    }
  }

  /** On a file system that ignores letter case, two ids can name one folder. */
  private static void requireOwnFolder(Task task, @Nullable Marker old) throws TrackException {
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
