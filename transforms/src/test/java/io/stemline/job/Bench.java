package io.stemline.job;

import io.stemline.audio.codec.Encoding;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.catalog.CatalogEntry;
import io.stemline.core.error.Exceptions;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StorageSettings;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.output.OutputLayout;
import io.stemline.separation.engine.Engine;
import io.stemline.separation.engine.SharedEngines;
import io.stemline.separation.render.ClipMode;
import io.stemline.separation.render.TrackSettings;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Engines;
import io.stemline.testing.Signals;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;

/** Runs tracks through a slot with no pipeline around it, in a folder of their own. */
final class Bench {
  final Path folder;
  final List<Long> pauses = new CopyOnWriteArrayList<>();
  Storage storage = new LocalStorage();
  TrackSettings settings;
  RunPolicy policy;
  Run.Command command = Run.Command.SEPARATE;
  String runId = "run-1";

  Bench(Path folder) throws IOException {
    this.folder = folder;
    this.settings =
        Engines.settings(
            TinyModels.read(TinyModels.bands(folder.resolve("model"))),
            Encoding.wav(Encoding.Depth.INT16));
    this.policy = new RunPolicy(false, null, 600, folder.resolve("scratch").toString());
  }

  ModelRun run() {
    return new Run(
            runId,
            command,
            new OutputLayout(Location.of(folder.resolve("out"))),
            new StorageSettings(),
            policy)
        .with(new SeparateOperation(settings));
  }

  void encode(Encoding encoding, ClipMode clipMode, Integer sampleRate) {
    settings =
        new TrackSettings(
            settings.engine(), settings.separation(), encoding, clipMode, sampleRate, null, null);
  }

  Task task(String id) throws IOException {
    return task(id, Signals.noise(2, 5000, 0.2, id.hashCode()));
  }

  Task task(String id, float[][] samples) throws IOException {
    return task(
        id, AudioFiles.write(folder.resolve("in/" + id + ".wav"), samples, TinyModels.RATE));
  }

  Task task(String id, Path file) throws IOException {
    StoredFile input = new LocalStorage().stat(Location.of(file)).orElseThrow();
    CatalogEntry entry =
        new CatalogEntry(
            id,
            false,
            input.location().uri(),
            Excerpt.WHOLE,
            null,
            null,
            Map.of(),
            false,
            Map.of(),
            List.of(),
            input,
            null);
    return new Task("tiny", id, entry, input, ResumeDecision.NEW, 1);
  }

  List<TrackResult> work(Task... tasks) throws InterruptedException {
    List<TrackResult> results = new ArrayList<>();
    Retries retries = new Retries(4, Duration.ofSeconds(1), pauses::add);
    try (SharedEngines.Lease lease =
        SharedEngines.lease(settings.engine(), new StorageSettings())) {
      new TrackWorker(run(), storage, retries, lease::engine, new WorkerId("here", 0))
          .work(List.of(tasks), () -> 1, results::add);
    }
    return results;
  }

  /** Deals the tasks out to slots that work side by side on one engine. */
  List<TrackResult> workInSlots(Engine engine, int slots, List<Task> tasks)
      throws InterruptedException {
    List<TrackResult> results = new CopyOnWriteArrayList<>();
    List<Callable<Boolean>> shares = new ArrayList<>();
    for (int i = 0; i < slots; i++) {
      TrackWorker slot =
          new TrackWorker(run(), storage, Retries.STANDARD, () -> engine, new WorkerId("here", i));
      List<Task> share =
          IntStream.iterate(i, n -> n < tasks.size(), n -> n + slots).mapToObj(tasks::get).toList();
      shares.add(
          () -> {
            slot.processAll(share, results::add);
            return true;
          });
    }
    ExecutorService threads = Executors.newFixedThreadPool(slots);
    try {
      for (Future<Boolean> share : threads.invokeAll(shares)) {
        share.get();
      }
    } catch (ExecutionException e) {
      throw Exceptions.unchecked(e);
    } finally {
      threads.shutdown();
    }
    return results;
  }

  TrackResult one(Task task) throws InterruptedException {
    return work(task).get(0);
  }

  Path output(String path) {
    return folder.resolve("out/stems/tiny/" + path);
  }

  float[][] samples(String path) throws IOException {
    return AudioFiles.read(output(path)).samples();
  }
}
