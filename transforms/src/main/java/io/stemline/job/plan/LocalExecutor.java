package io.stemline.job.plan;

import io.stemline.catalog.CatalogEntry;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.job.ModelRun;
import io.stemline.job.RunEngines;
import io.stemline.job.Task;
import io.stemline.job.TrackResult;
import io.stemline.job.TrackWorker;
import io.stemline.job.WorkerId;
import io.stemline.job.progress.RunProgress;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Plans and processes a few entries in this process, without a Beam runner. */
public final class LocalExecutor {
  private LocalExecutor() {}

  /**
   * Passes a result for each entry and model to {@code results}, on the calling thread. Each entry
   * must have either its file or a failure.
   */
  public static void run(
      List<ModelRun> models,
      List<CatalogEntry> entries,
      RunEngines engines,
      Storage storage,
      BiConsumer<CatalogEntry, TrackResult> results)
      throws IOException, InterruptedException {
    List<Task> tasks = new ArrayList<>();
    Planner.plan(
        models, storage, entries, List.of(), new Planner.Sink(tasks::add, results, other -> {}));
    for (ModelRun model : models) {
      Map<String, CatalogEntry> byTrackId = new HashMap<>();
      for (Task task : tasks) {
        if (task.modelId().equals(model.modelId())) {
          byTrackId.put(task.trackId(), task.entry());
          RunProgress.of(model.runId()).plan(task.work());
        }
      }
      Consumer<TrackResult> withEntry =
          row -> results.accept(Objects.requireNonNull(byTrackId.get(row.track().trackId())), row);
      new TrackWorker(model, storage, Retries.STANDARD, () -> engines.of(model), WorkerId.local(0))
          .processAll(tasks, withEntry);
    }
  }
}
