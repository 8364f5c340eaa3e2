package io.stemline.pipeline;

import io.stemline.beam.FinishRun;
import io.stemline.beam.PlanWork;
import io.stemline.beam.ReadCatalog;
import io.stemline.beam.SeparateTracks;
import io.stemline.beam.Workers;
import io.stemline.beam.WriteMetrics;
import io.stemline.catalog.CatalogPart;
import io.stemline.run.FailureLimit;
import io.stemline.run.RunEnding;
import io.stemline.run.Tally;
import io.stemline.track.RunSpec;
import io.stemline.track.TrackResult;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;

/**
 * The job behind {@code separate}: a catalog in; stems, two tables and a run file out.
 *
 * @param inputs as the user gave them
 * @param parts the same inputs, checked and classified
 */
public record SeparateJob(
    RunSpec run,
    List<String> inputs,
    List<CatalogPart> parts,
    Instant startedAt,
    FailureLimit maxFailures,
    Map<String, String> versions) {

  /** Adds the job's graph to an empty pipeline. */
  public void addTo(Pipeline pipeline, Workers workers) {
    ReadCatalog.Catalogued catalog = pipeline.apply(ReadCatalog.from(parts, run.storage()));
    PlanWork.Plan plan = catalog.entries().apply(PlanWork.against(run));
    PCollection<TrackResult> separated = plan.toDo().apply(SeparateTracks.with(run, workers));
    PCollection<Tally> written =
        PCollectionList.of(plan.settled())
            .and(separated)
            .apply(Flatten.pCollections())
            .apply(WriteMetrics.to(run));
    RunEnding ending =
        new RunEnding(run, inputs, startedAt, maxFailures, versions, workers.count());
    PCollectionList.of(written).and(catalog.tallies()).apply(FinishRun.with(ending::finish));
  }
}
