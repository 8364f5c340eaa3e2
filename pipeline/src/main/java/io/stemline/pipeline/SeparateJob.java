package io.stemline.pipeline;

import io.stemline.beam.DescribePlan;
import io.stemline.beam.FinishRun;
import io.stemline.beam.KeepFailed;
import io.stemline.beam.PlanWork;
import io.stemline.beam.ReadCatalog;
import io.stemline.beam.SampleCatalog;
import io.stemline.beam.SeparateTracks;
import io.stemline.beam.Workers;
import io.stemline.beam.WriteMetrics;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.CatalogPart;
import io.stemline.plan.Intent;
import io.stemline.run.RunEnding;
import io.stemline.run.RunRequest;
import io.stemline.run.Tally;
import io.stemline.track.RunSpec;
import io.stemline.track.TrackResult;
import java.util.List;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;

/**
 * The job behind {@code separate}: a catalog in; stems, two tables and a run file out.
 *
 * @param parts the request's inputs, checked and classified
 */
public record SeparateJob(RunSpec run, RunRequest request, List<CatalogPart> parts) {
  /** Adds the job's graph to an empty pipeline. */
  public void addTo(Pipeline pipeline, Workers workers) {
    ReadCatalog.Catalogued catalog = pipeline.apply(ReadCatalog.from(parts, run.storage()));
    PlanWork.Plan plan = plan(catalog.entries());
    PCollection<TrackResult> separated = plan.toDo().apply(SeparateTracks.with(run, workers));
    PCollection<Tally> written =
        PCollectionList.of(plan.settled())
            .and(separated)
            .apply(Flatten.pCollections())
            .apply(WriteMetrics.to(run));
    RunEnding ending = new RunEnding(run, request, workers.count());
    PCollectionList.of(written).and(catalog.tallies()).apply(FinishRun.with(ending::finish));
  }

  /** Adds only the steps that decide what to do. They write nothing. */
  public PCollection<Intent> addDryRunTo(Pipeline pipeline) {
    ReadCatalog.Catalogued catalog = pipeline.apply(ReadCatalog.from(parts, run.storage()));
    return Pipeline.applyTransform(plan(catalog.entries()), DescribePlan.of(run));
  }

  private PlanWork.Plan plan(PCollection<CatalogEntry> entries) {
    Integer limit = request.limit();
    PCollection<CatalogEntry> chosen =
        limit == null ? entries : entries.apply(SampleCatalog.to(limit));
    PlanWork.Plan plan = chosen.apply(PlanWork.against(run));
    String earlier = run.policy().retryFailed();
    return earlier == null ? plan : Pipeline.applyTransform(plan, KeepFailed.in(earlier, run));
  }
}
