package io.stemline.pipeline;

import io.stemline.beam.steps.FindOrphans;
import io.stemline.beam.steps.PlanWork;
import io.stemline.beam.steps.ReadCatalog;
import io.stemline.beam.steps.Workers;
import io.stemline.beam.steps.WriteGate;
import io.stemline.job.RunPolicy;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.values.PCollectionList;

/** The graph of {@code separate} and {@code evaluate}: plan, process each track, write tables. */
public final class SeparationGraph implements JobGraph {
  @Override
  public CatalogJob.Flow addTo(Pipeline pipeline, CatalogJob job, Workers workers) {
    ReadCatalog.Result catalog = job.readCatalog(pipeline, workers);
    PlanWork.Plan plan = job.plan(catalog.entries(), workers);
    CatalogJob.Flow flow = job.process("SeparateAndScoreTracks", plan, workers);
    FindOrphans orphans = job.findOrphans(catalog, flow, workers);
    RunPolicy policy = job.run().policy();
    WriteGate gate =
        orphans != null && policy.prunes() ? WriteGate.forPruning(orphans, policy) : null;
    job.finish(
        plan,
        orphans,
        gate,
        flow.mergeResults(),
        PCollectionList.of(catalog.totals()),
        null,
        workers);
    return flow;
  }
}
