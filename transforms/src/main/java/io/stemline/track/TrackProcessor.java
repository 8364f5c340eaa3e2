package io.stemline.track;

import io.stemline.error.Faults;
import io.stemline.error.JobException;
import io.stemline.error.TrackException;
import io.stemline.monitor.Activity;
import io.stemline.output.Marker;
import io.stemline.output.TrackFolder;
import io.stemline.separation.Engine;
import io.stemline.storage.Location;
import io.stemline.storage.Scratch;
import io.stemline.storage.Storage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Separates tracks for one worker. Each ends in a result, unless the whole job has to stop. */
public final class TrackProcessor {
  private static final Logger LOG = LoggerFactory.getLogger(TrackProcessor.class);

  private final RunSpec run;
  private final Storage storage;
  private final Supplier<Engine> engine;
  private final Worker worker;

  public TrackProcessor(RunSpec run, Storage storage, Supplier<Engine> engine, Worker worker) {
    this.run = run;
    this.storage = storage;
    this.engine = engine;
    this.worker = worker;
  }

  /**
   * Takes a task to its rows.
   *
   * @throws JobException for a fault that every track would hit
   */
  public TrackResult process(Task task) {
    TrackProgress progress = new TrackProgress(Activity.of(run.runId()), task.work());
    TrackResult result;
    try {
      Optional<Marker> earlier = finishedBefore(task);
      Marker marker = earlier.isPresent() ? earlier.get() : separate(task, progress);
      result = TrackResult.done(run, task.trackId(), task.entry(), marker);
    } catch (TrackException e) {
      LOG.warn("Track {} failed: {}", task.trackId(), e.getMessage(), e.getCause());
      result = TrackResult.failed(run, task.trackId(), task.entry(), e.failure(), 1, worker);
    }
    progress.finish(result.track().status());
    return result;
  }

  /** A restarted subtask is given all of its tasks again, so the plan may be out of date. */
  private Optional<Marker> finishedBefore(Task task) {
    Location folder = run.folderOf(task.trackId());
    try {
      Optional<Marker> marker = Marker.read(storage, folder);
      return marker.isPresent()
              && Verdict.of(
                      run,
                      task.input(),
                      task.entry().excerpt(),
                      marker.get(),
                      storage.files(folder))
                  == Verdict.DONE
          ? marker
          : Optional.empty();
    } catch (IOException e) {
      throw new JobException("Cannot read the output folder: " + Faults.describe(e), e);
    }
  }

  private Marker separate(Task task, TrackProgress progress) throws TrackException {
    Engine loaded = engine.get();
    long start = System.nanoTime();
    Path scratchRoot = Scratch.root(run.scratch());
    try (Scratch scratch = Scratch.create(scratchRoot);
        TrackInput input = TrackInput.open(storage, task, run.settings().audioStream(), progress)) {
      Rendition rendition = new Renderer(run.settings(), loaded).render(input, scratch.folder());
      return commit(
          task,
          rendition,
          () ->
              rendition.marker(
                  run, task, worker, loaded.device(), 1, (System.nanoTime() - start) / 1e9));
    } catch (TrackException e) {
      throw e;
    } catch (IOException e) {
      throw new JobException(
          "Cannot write to the scratch folder %s: %s. Make room there, or name another with --scratch."
              .formatted(scratchRoot, Faults.describe(e)),
          e);
    }
  }

  private Marker commit(Task task, Rendition rendition, Supplier<Marker> whenStored) {
    TrackFolder folder = new TrackFolder(storage, run.folderOf(task.trackId()));
    try {
      folder.clearFor(rendition.files().keySet());
      for (Map.Entry<String, Path> file : rendition.files().entrySet()) {
        folder.put(file.getValue(), file.getKey());
      }
      Marker marker = whenStored.get();
      folder.mark(marker);
      return marker;
    } catch (IOException e) {
      throw new JobException("Cannot write to the output folder: " + Faults.describe(e), e);
    }
  }
}
