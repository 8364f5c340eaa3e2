package io.stemline.pipeline;

import io.stemline.catalog.Catalog;
import io.stemline.catalog.CatalogEntry;
import io.stemline.job.Run;
import io.stemline.job.RunEngines;
import io.stemline.job.TrackResult;
import io.stemline.job.plan.LocalExecutor;
import io.stemline.job.summary.MetricsWriter;
import io.stemline.job.summary.RunFinalizer;
import io.stemline.job.summary.RunTotals;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/**
 * The steps of a {@link CatalogJob} for one named file, with no runner. A lone track uses every
 * core anyway, and takes less time than a runner needs to start.
 */
public record SingleFileJob(CatalogJob job, CatalogEntry entry) {
  public static Optional<SingleFileJob> of(CatalogJob job) {
    Run run = job.run();
    boolean plain =
        job.parts().size() == 1
            && job.multitracks() == null
            && !run.index().isWorthwhile()
            && run.policy().retryFailed() == null;
    return plain
        ? Catalog.onlyEntry(job.parts().get(0)).map(entry -> new SingleFileJob(job, entry))
        : Optional.empty();
  }

  /** Writes the stems, the tables and the run file. */
  public void run() throws IOException, InterruptedException {
    Run run = job.run();
    List<TrackResult> results;
    try (RunEngines engines = new RunEngines(job.models())) {
      results = LocalExecutor.run(job.models(), List.of(entry), engines, run.storage().open());
    }
    new RunFinalizer(run, job.models(), job.request(), 1, null).finish(tabled(results));
  }

  private RunTotals tabled(List<TrackResult> results) {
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
