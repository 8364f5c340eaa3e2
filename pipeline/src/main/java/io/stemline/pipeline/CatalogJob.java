package io.stemline.pipeline;

import io.stemline.beam.steps.AssignSplits;
import io.stemline.beam.steps.DescribePlan;
import io.stemline.beam.steps.FailureGate;
import io.stemline.beam.steps.FilterFailedInputs;
import io.stemline.beam.steps.FinishRun;
import io.stemline.beam.steps.GroupMultitracks;
import io.stemline.beam.steps.LookUpInputs;
import io.stemline.beam.steps.PlanWork;
import io.stemline.beam.steps.ProcessTracks;
import io.stemline.beam.steps.ReadCatalog;
import io.stemline.beam.steps.SampleCatalog;
import io.stemline.beam.steps.ShuffleExamples;
import io.stemline.beam.steps.Workers;
import io.stemline.beam.steps.WriteBatches;
import io.stemline.beam.steps.WriteIndex;
import io.stemline.beam.steps.WriteMetrics;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.CatalogPart;
import io.stemline.catalog.multitrack.MultitrackGrouper;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.store.Batch;
import io.stemline.dataset.store.DatasetCard;
import io.stemline.job.ModelRun;
import io.stemline.job.Run;
import io.stemline.job.Task;
import io.stemline.job.TrackResult;
import io.stemline.job.plan.DryRunRow;
import io.stemline.job.summary.RunFinalizer;
import io.stemline.job.summary.RunRequest;
import io.stemline.job.summary.RunTotals;
import java.util.List;
import org.apache.beam.sdk.Pipeline;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.jspecify.annotations.Nullable;

/**
 * The job behind {@code separate}, {@code evaluate} and {@code dataset}: a catalog in; stems or
 * examples, two tables and a run file out.
 *
 * @param parts the request's inputs, checked and classified
 * @param multitracks how the files make up tracks, if they are reference stems
 * @param card set for a dataset
 */
public record CatalogJob(
    Run run,
    List<ModelRun> models,
    RunRequest request,
    List<CatalogPart> parts,
    @Nullable MultitrackGrouper multitracks,
    @Nullable DatasetCard card) {
  /** The points of the graph at which a runner can count the work that is planned and done. */
  public record Flow(
      PCollection<Task> toDo,
      PCollection<TrackResult> settled,
      PCollection<TrackResult> separated) {}

  /** Adds the job's graph to an empty pipeline. */
  public Flow addTo(Pipeline pipeline, Workers workers) {
    ReadCatalog.Result catalog = pipeline.apply(ReadCatalog.from(parts, run.storage(), workers));
    PlanWork.Plan plan = plan(catalog.entries(), workers);
    PCollection<TrackResult> separated = plan.toDo().apply(ProcessTracks.with(models, workers));
    PCollection<TrackResult> results =
        PCollectionList.of(plan.settled()).and(separated).apply(Flatten.pCollections());
    PCollectionList<RunTotals> tallies = PCollectionList.of(catalog.tallies());
    if (card != null) {
      Recipe recipe = card.recipe().recipe();
      FailureGate gate = card.renews() ? new FailureGate(results, request.maxFailures()) : null;
      AssignSplits.Result dealt = results.apply(AssignSplits.by(recipe, models.get(0), workers));
      PCollection<Batch> batches = dealt.examples().apply(ShuffleExamples.by(recipe, workers));
      tallies =
          tallies
              .and(dealt.tallies())
              .and(batches.apply(WriteBatches.to(run, card, workers, gate)));
      results = dealt.results();
    }
    tallies = tallies.and(results.apply(WriteMetrics.to(run, workers)));
    RunFinalizer ending = new RunFinalizer(run, models, request, workers.count(), card);
    if (ending.rewritesIndex()) {
      tallies = tallies.and(results.apply(WriteIndex.to(run, workers, plan.others())));
    }
    tallies.apply(FinishRun.with(ending, workers));
    return new Flow(plan.toDo(), plan.settled(), separated);
  }

  /** Adds only the steps that decide what to do. They write nothing. */
  public PCollection<DryRunRow> addDryRunTo(Pipeline pipeline, Workers workers) {
    ReadCatalog.Result catalog = pipeline.apply(ReadCatalog.from(parts, run.storage(), workers));
    return Pipeline.applyTransform(plan(catalog.entries(), workers), new DescribePlan(models));
  }

  private PlanWork.Plan plan(PCollection<CatalogEntry> catalog, Workers workers) {
    Integer limit = request.limit();
    PCollection<CatalogEntry> entries =
        multitracks == null ? catalog : catalog.apply(GroupMultitracks.into(multitracks));
    if (limit != null) {
      entries = entries.apply(SampleCatalog.to(limit));
    }
    // Files and folders come with their sizes.
    if (parts.stream().anyMatch(CatalogPart::isManifest)) {
      entries = entries.apply(LookUpInputs.in(run.storage(), workers));
    }
    boolean withIndex = run.index().isWorthwhile() && limit == null;
    PlanWork.Plan plan = entries.apply(PlanWork.against(models, workers, withIndex));
    String earlier = run.policy().retryFailed();
    return earlier == null
        ? plan
        : Pipeline.applyTransform(plan, FilterFailedInputs.in(earlier, run, workers));
  }
}
