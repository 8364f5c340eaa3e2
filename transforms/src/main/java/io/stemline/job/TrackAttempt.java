package io.stemline.job;

import io.stemline.audio.recording.DecodedAudioCache;
import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.Exceptions;
import io.stemline.core.error.TrackException;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Scratch;
import io.stemline.core.storage.Storage;
import io.stemline.dataset.segment.Segmenter;
import io.stemline.job.output.InputKey;
import io.stemline.job.output.Marker;
import io.stemline.job.output.OwnershipCheck;
import io.stemline.job.output.TrackFolder;
import io.stemline.separation.engine.Engine;
import io.stemline.separation.render.RenderedTrack;
import io.stemline.separation.render.Renderer;
import io.stemline.separation.render.TrackSettings;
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
    ModelRun run,
    Task task,
    Storage storage,
    Retries retries,
    OwnershipCheck ownership,
    Supervision supervision,
    WorkerId worker,
    AtomicInteger attempts) {
  /** Leaves a track's files in a scratch folder. */
  private interface Making {
    RenderedTrack make(Path scratch, Renderer.Listener listener) throws IOException;
  }

  /** One of the two ways to score a track. */
  private interface Scoring {
    Marker take(TrackScoring scoring) throws IOException;
  }

  /** Returns the folder with its new marker. */
  TrackFolder finish(TrackFolder folder, ResumeDecision verdict, Supplier<Engine> engine)
      throws IOException {
    CatalogEntry entry = task.entry();
    if (run.operation() instanceof ScoreOperation estimates) {
      MarkerFactory.Effort effort =
          new MarkerFactory.Effort(worker, null, attempts.incrementAndGet(), null);
      return score(folder, scoring -> scoring.ofEstimates(estimates, effort));
    }
    if (run.operation() instanceof SegmentOperation cutting) {
      String id = Sha256.of(Json.line(run.fingerprintOf(task.input())));
      return commit(
          folder,
          "cpu",
          (scratch, listener) ->
              new Segmenter(cutting.recipe(), entry, scratch, listener).segment(storage, id));
    }
    TrackSettings settings = ((SeparateOperation) run.operation()).settings();
    TrackFolder separated = folder;
    if (verdict != ResumeDecision.UNSCORED) {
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
      RenderedTrack rendition =
          retries.call(
              () -> {
                attempts.incrementAndGet();
                return supervision.run(listener -> making.make(scratch.folder(), listener));
              });
      Map<String, Long> sizes = new TreeMap<>();
      for (Map.Entry<String, Path> file : rendition.files().entrySet()) {
        sizes.put(file.getKey(), Files.size(file.getValue()));
      }
      Function<RenderedTrack.Stem, Location> place =
          stem -> folder.location().resolve(stem.fileName());
      Supplier<Marker> marker =
          () -> {
            double wallTimeS = (System.nanoTime() - start) / 1e9;
            MarkerFactory.Effort effort =
                new MarkerFactory.Effort(worker, device, attempts.get(), wallTimeS);
            return MarkerFactory.of(run, task, rendition, place, sizes, effort);
          };
      if (folder.location().isLocal() && folder.marker() == null) {
        // A namesake may have been at work at the same time.
        Optional<Marker> since = retries.call(() -> Marker.read(storage, folder.location()));
        TrackProcessor.requireOwnFolder(task, since.orElse(null));
      }
      InputKey holder = new InputKey(task.entry().inputUri(), task.entry().excerpt());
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
      if (run.run().command() == Run.Command.EVALUATE || Thread.currentThread().isInterrupted()) {
        throw e;
      }
      List<String> why = List.of("it was not scored, as " + e.getMessage());
      List<Recording> mixture = task.entry().mixture(settings.audioStream());
      Marker.Scoring none = new Marker.Scoring("", run.runId(), why, mixture, Map.of());
      return folder.replaceMarker(storage, retries, ownership, marker.scored(Map.of(), none));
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
                  DecodedAudioCache takes =
                      new DecodedAudioCache(storage, retries, scratch.folder(), onSeconds)) {
                return way.take(new TrackScoring(run, task, storage, takes, listener::step));
              }
            });
    return store(() -> folder.replaceMarker(storage, retries, ownership, scored));
  }

  private TrackFolder store(Retries.Action<TrackFolder> commit) throws IOException {
    try {
      return commit.run();
    } catch (FileSystemException e) {
      if (Retries.isDiskError(e)) {
        throw e;
      }
      // If the folder above takes a file, the fault lies with this track's name or folder alone.
      Location probe = run.folderOf(".probe");
      storage.write(probe, new byte[1]);
      storage.delete(probe);
      throw new TrackException(
          ErrorCode.OUTPUT_REFUSED,
          "its stems cannot be written (" + Exceptions.describe(e) + ")",
          e);
    }
  }
}
