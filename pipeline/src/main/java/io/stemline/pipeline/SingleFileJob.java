package io.stemline.pipeline;

import io.stemline.catalog.Catalog;
import io.stemline.catalog.CatalogEntry;
import io.stemline.core.storage.Storage;
import io.stemline.job.Run;
import io.stemline.job.RunEngines;
import io.stemline.job.TrackResult;
import io.stemline.job.plan.LocalExecutor;
import io.stemline.job.summary.MetricsWriter;
import io.stemline.job.summary.RunFile;
import io.stemline.job.summary.RunFinalizer;
import io.stemline.job.summary.RunTotals;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Runs a {@link CatalogJob} for a single file without starting Flink. One track already uses every
 * core, and takes less time than Flink needs to start.
 */
public record SingleFileJob(CatalogJob job, CatalogEntry entry) {
  public static Optional<SingleFileJob> of(CatalogJob job) {
    Run run = job.run();
    boolean eligible =
        job.parts().size() == 1
            && job.multitracks() == null
            && !run.policy().prunes()
            && !run.index().isEnabled()
            && run.policy().retryFailed() == null;
    return eligible
        ? Catalog.onlyEntry(job.parts().get(0)).map(entry -> new SingleFileJob(job, entry))
        : Optional.empty();
  }

  /** Writes the stems, the tables and the run file. */
  public RunFile run() throws IOException, InterruptedException {
    Run run = job.run();
    List<TrackResult> results = new ArrayList<>();
    try (RunEngines engines = new RunEngines(job.models())) {
      Storage storage = run.storage().open();
      LocalExecutor.run(
          job.models(), List.of(entry), engines, storage, (e, row) -> results.add(row));
    }
    return new RunFinalizer(run, job.models(), job.request(), 1, /* countsOrphans= */ false, null)
        .finish(writeTables(results));
  }

  private RunTotals writeTables(List<TrackResult> results) {
    try (MetricsWriter tables = new MetricsWriter(job.run())) {
      for (TrackResult result : results) {
        tables.add(result);
      }
      return tables.publish();
    } catch (IOException e) {
      throw job.run().policy().scratchError(e);
    }
  }
}
