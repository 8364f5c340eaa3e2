package io.stemline.track;

import io.stemline.catalog.CatalogEntry;
import io.stemline.cut.Cutter;
import io.stemline.error.ErrorCode;
import io.stemline.error.Faults;
import io.stemline.error.TrackException;
import io.stemline.format.Json;
import io.stemline.format.Sha256;
import io.stemline.output.Holder;
import io.stemline.output.Marker;
import io.stemline.output.Ownership;
import io.stemline.output.TrackFolder;
import io.stemline.recording.Recording;
import io.stemline.recording.Takes;
import io.stemline.render.Renderer;
import io.stemline.render.Rendition;
import io.stemline.render.TrackSettings;
import io.stemline.separation.Engine;
import io.stemline.storage.Location;
import io.stemline.storage.Retries;
import io.stemline.storage.Scratch;
import io.stemline.storage.Storage;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.DoubleConsumer;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * The work on one track that is not done: making its files, committing them, and scoring them.
 *
 * @param attempts counts each start of that work
 */
record TrackAttempt(
    RunSpec run,
    Task task,
    Storage storage,
    Retries retries,
    Ownership ownership,
    Supervision supervision,
    Worker worker,
    AtomicInteger attempts) {
  /** Leaves a track's files in a scratch folder. */
  private interface Making {
    Rendition make(Path scratch, Renderer.Listener listener) throws IOException;
  }

  /** One of the two ways to score a track. */
  private interface Scoring {
    Marker take(TrackScoring scoring) throws IOException;
  }

  /** Returns the folder with its new marker. */
  TrackFolder finish(TrackFolder folder, Verdict verdict, Supplier<Engine> engine)
      throws IOException {
    CatalogEntry entry = task.entry();
    if (run.source() instanceof Estimates estimates) {
      Markers.Effort effort = new Markers.Effort(worker, null, attempts.incrementAndGet(), null);
      return score(folder, scoring -> scoring.ofEstimates(estimates, effort));
    }
    if (run.source() instanceof Cutting cutting) {
      String id = Sha256.of(Json.line(run.fingerprintOf(task.input())));
      return commit(
          folder,
          "cpu",
          (scratch, listener) ->
              new Cutter(cutting.recipe(), entry, scratch, listener).cut(storage, id));
    }
    TrackSettings settings = ((ModelSource) run.source()).settings();
    TrackFolder separated = folder;
    if (verdict != Verdict.UNSCORED) {
      Engine loaded = engine.get();
      List<Recording> mixture = entry.mixture(settings.audioStream());
      Renderer renderer = new Renderer(settings, storage, loaded);
      separated =
          commit(
              folder,
              loaded.device(),
              (scratch, listener) -> renderer.render(mixture, entry.excerpt(), scratch, listener));
    }
    return entry.references().isEmpty() ? separated : scoreSeparated(separated, settings);
  }

  private TrackFolder commit(TrackFolder folder, String device, Making making) throws IOException {
    try (Scratch scratch = run.policy().newScratch()) {
      long start = System.nanoTime();
      Rendition rendition =
          retries.call(
              () -> {
                attempts.incrementAndGet();
                return supervision.run(listener -> making.make(scratch.folder(), listener));
              });
      Map<String, Long> sizes = new TreeMap<>();
      for (Map.Entry<String, Path> file : rendition.files().entrySet()) {
        sizes.put(file.getKey(), Files.size(file.getValue()));
      }
      Function<Rendition.Stem, Location> place = stem -> folder.location().resolve(stem.fileName());
      Supplier<Marker> marker =
          () -> {
            double wallTimeS = (System.nanoTime() - start) / 1e9;
            Markers.Effort effort = new Markers.Effort(worker, device, attempts.get(), wallTimeS);
            return Markers.of(run, task, rendition, place, sizes, effort);
          };
      if (folder.location().isLocal() && folder.marker() == null) {
        // A namesake may have been at work at the same time.
        Optional<Marker> since = retries.call(() -> Marker.read(storage, folder.location()));
        TrackProcessor.requireOwnFolder(task, since.orElse(null));
      }
      Holder holder = new Holder(task.entry().inputUri(), task.entry().excerpt());
      return store(
          () -> folder.commit(storage, retries, ownership, holder, rendition.files(), marker));
    }
  }

  /** For {@code separate} the stems are what counts, so a fault here is only a warning. */
  private TrackFolder scoreSeparated(TrackFolder folder, TrackSettings settings)
      throws IOException {
    Marker marker = Objects.requireNonNull(folder.marker());
    try {
      return score(folder, scoring -> scoring.ofModel(settings, marker));
    } catch (TrackException e) {
      if (run.whole().command() == Run.Command.EVALUATE || Thread.currentThread().isInterrupted()) {
        throw e;
      }
      List<String> why = List.of("it was not scored, as " + e.getMessage());
      List<Recording> mixture = task.entry().mixture(settings.audioStream());
      Marker.Scoring none = new Marker.Scoring("", run.runId(), why, mixture, Map.of());
      return folder.remark(storage, retries, ownership, marker.scored(Map.of(), none));
    }
  }

  /** Scores come after the commit, so that they can be taken again without the model. */
  private TrackFolder score(TrackFolder folder, Scoring way) throws IOException {
    Marker scored =
        supervision.run(
            listener -> {
              DoubleConsumer onSeconds =
                  seconds -> {
                    listener.step();
                    listener.decoded(seconds, 0);
                  };
              try (Scratch scratch = run.policy().newScratch();
                  Takes takes = new Takes(storage, retries, scratch.folder(), onSeconds)) {
                return way.take(new TrackScoring(run, task, storage, takes, listener::step));
              }
            });
    return store(() -> folder.remark(storage, retries, ownership, scored));
  }

  private TrackFolder store(Retries.Action<TrackFolder> commit) throws IOException {
    try {
      return commit.run();
    } catch (FileSystemException e) {
      if (Retries.isDeviceFault(e)) {
        throw e;
      }
      // If the folder above takes a file, the fault lies with this track's name or folder alone.
      Location probe = run.folderOf(".probe");
      storage.write(probe, new byte[1]);
      storage.delete(probe);
      throw new TrackException(
          ErrorCode.OUTPUT_REFUSED, "its stems cannot be written (" + Faults.describe(e) + ")", e);
    }
  }
}
