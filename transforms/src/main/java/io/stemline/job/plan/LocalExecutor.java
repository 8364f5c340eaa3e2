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
import java.util.List;

/** Plans a few entries and works through them at once, with no runner to share them out. */
public final class LocalExecutor {
  private LocalExecutor() {}

  /** Returns a result for each entry and model. Each entry has its file, or a failure. */
  public static List<TrackResult> run(
      List<ModelRun> models, List<CatalogEntry> entries, RunEngines engines, Storage storage)
      throws IOException, InterruptedException {
    List<Task> tasks = new ArrayList<>();
    List<TrackResult> results = new ArrayList<>();
    Planner.plan(
        models,
        storage,
        entries,
        List.of(),
        new Planner.Sink(tasks::add, results::add, other -> {}));
    for (ModelRun model : models) {
      tasks.stream()
          .filter(task -> task.modelId().equals(model.modelId()))
          .forEach(task -> RunProgress.of(model.runId()).plan(task.work()));
      new TrackWorker(model, storage, Retries.STANDARD, () -> engines.of(model), WorkerId.local(0))
          .processAll(tasks, results::add);
    }
    return results;
  }
}
