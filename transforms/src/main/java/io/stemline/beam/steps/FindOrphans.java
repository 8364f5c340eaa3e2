package io.stemline.beam.steps;

import io.stemline.catalog.CatalogEntry;
import io.stemline.job.ModelRun;
import io.stemline.job.Run;
import io.stemline.job.RunPolicy;
import io.stemline.job.TrackResult;
import io.stemline.job.output.IndexedMarker;
import io.stemline.job.plan.DryRunRow;
import io.stemline.job.prune.Orphan;
import io.stemline.job.prune.OrphanFinder;
import io.stemline.job.prune.OrphanRemover;
import io.stemline.job.prune.OrphanTotals;
import io.stemline.job.prune.Sighting;
import io.stemline.job.prune.StoredTracks;
import io.stemline.job.summary.RunTotals;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.FlatMapElements;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.Impulse;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.apache.beam.sdk.transforms.WithKeys;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.TupleTag;
import org.apache.beam.sdk.values.TupleTagList;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.apache.beam.sdk.values.TypeDescriptors;
import org.jspecify.annotations.Nullable;

/** Joins the tracks of the catalog with the tracks in the output, to find the orphans. */
public final class FindOrphans {
  private static final TupleTag<Orphan> ORPHANS = new TupleTag<>("orphans");
  private static final TupleTag<IndexedMarker> KEPT = new TupleTag<>("kept");
  private static final TupleTag<RunTotals> TOTALS = new TupleTag<>("totals");
  private static final Coder<Sighting> SIGHTINGS = new JsonCoder<>(Sighting.class);
  private static final Coder<RunTotals> TOTALS_CODER = new JsonCoder<>(RunTotals.class);

  private final OrphanFinder finder;
  private final Run run;
  private final Workers workers;
  private final PCollection<Orphan> orphans;
  private final PCollection<IndexedMarker> kept;
  private final PCollection<RunTotals> totals;

  /**
   * Adds the steps, which write nothing.
   *
   * @param listed the catalog's entries, before they are grouped or looked up
   * @param processed the workers' results, or null if nothing needs to wait for them
   */
  public FindOrphans(
      OrphanFinder finder,
      PCollection<CatalogEntry> listed,
      PlanWork.Plan plan,
      @Nullable PCollection<TrackResult> processed,
      Workers workers) {
    this.finder = finder;
    this.run = finder.models().get(0).run();
    this.workers = workers;
    PCollectionList<Sighting> all =
        PCollectionList.of(sight("NoteTasks", plan.toDo(), task -> List.of(Sighting.of(task))))
            .and(sight("NoteSettledTracks", plan.settled(), Sighting::ofSettled))
            .and(sight("NoteIndexedTracks", plan.others(), marker -> List.of(Sighting.of(marker))));
    if (processed != null) {
      all =
          all.and(
              sight(
                  "NoteProcessedTracks",
                  processed,
                  result -> List.of(Sighting.ofProcessed(result))));
    }
    if (finder.listsOutput()) {
      StorageFlatMapFn.Body<byte[], Sighting> list =
          (unused, storage, out) -> {
            for (ModelRun model : finder.models()) {
              StoredTracks.list(model, storage, out);
            }
          };
      all =
          all.and(
              listed
                  .getPipeline()
                  .apply("StartListingOutput", Impulse.create())
                  .apply(
                      "ListStoredResults",
                      ParDo.of(new StorageFlatMapFn<>(run.storage(), workers, list)))
                  .setCoder(SIGHTINGS));
    }
    PCollectionTuple found =
        all.apply("MergeSightings", Flatten.pCollections())
            .apply(
                "KeySightings",
                WithKeys.of(Sighting::groupKey).withKeyType(TypeDescriptors.strings()))
            .setCoder(KvCoder.of(StringUtf8Coder.of(), SIGHTINGS))
            .apply("GroupSightings", GroupByKey.create())
            .apply(
                "FindOrphans",
                ParDo.of(new FindFn(finder, workers))
                    .withOutputTags(TOTALS, TupleTagList.of(ORPHANS).and(KEPT)));
    PCollection<RunTotals> gaps =
        listed
            .apply(
                "FindListingGaps",
                FlatMapElements.into(TypeDescriptor.of(RunTotals.class))
                    .via(
                        (CatalogEntry entry) ->
                            OrphanTotals.hidesTracks(entry)
                                ? List.of(RunTotals.of(OrphanTotals.ofGap(entry)))
                                : List.<RunTotals>of()))
            .setCoder(TOTALS_CODER);
    orphans = found.get(ORPHANS).setCoder(new JsonCoder<>(Orphan.class));
    kept = found.get(KEPT).setCoder(plan.others().getCoder());
    totals =
        PCollectionList.of(found.get(TOTALS).setCoder(TOTALS_CODER))
            .and(gaps)
            .apply("MergeOrphanTotals", Flatten.pCollections());
  }

  public PCollection<RunTotals> totals() {
    return totals;
  }

  /** Removes the orphans if {@code gate} is open, and counts them. */
  public PCollection<RunTotals> remove(WriteGate gate) {
    return gate.pass("GateOrphans", orphans)
        .apply("RemoveOrphans", ParDo.of(new RemoveFn(finder, workers)))
        .setCoder(TOTALS_CODER);
  }

  /**
   * The index entries of tracks outside the catalog that stay. {@code gate} is null without
   * pruning.
   */
  public PCollection<IndexedMarker> remainingInIndex(@Nullable WriteGate gate) {
    PCollection<IndexedMarker> ofOrphans =
        (gate == null ? orphans : gate.heldBack("KeepUnprunedOrphans", orphans))
            .apply(
                "ExtractOrphanMarkers",
                FlatMapElements.into(TypeDescriptor.of(IndexedMarker.class))
                    .via((Orphan orphan) -> Stream.ofNullable(orphan.indexed()).toList()))
            .setCoder(kept.getCoder());
    return PCollectionList.of(kept)
        .and(ofOrphans)
        .apply("MergeRemainingMarkers", Flatten.pCollections());
  }

  /** The rows of a dry run: one for each orphan, and one that says why pruning would be refused. */
  public PCollection<DryRunRow> describe() {
    RunPolicy policy = run.policy();
    TypeDescriptor<DryRunRow> type = TypeDescriptor.of(DryRunRow.class);
    Coder<DryRunRow> coder = new JsonCoder<>(DryRunRow.class);
    PCollection<DryRunRow> rows =
        orphans
            .apply(
                "DescribeOrphans",
                MapElements.into(type)
                    .via((Orphan orphan) -> DryRunRow.of(orphan, policy.prunes())))
            .setCoder(coder);
    if (!policy.prunes()) {
      return rows;
    }
    PCollection<DryRunRow> refusal =
        WriteGate.sum(PCollectionList.of(totals))
            .apply(
                "DescribeRefusal",
                FlatMapElements.into(type)
                    .via(
                        (RunTotals sum) ->
                            sum.orphans().refusal(policy).map(DryRunRow::refusal).stream()
                                .toList()))
            .setCoder(coder);
    return PCollectionList.of(rows).and(refusal).apply("AddRefusal", Flatten.pCollections());
  }

  private static <T> PCollection<Sighting> sight(
      String name, PCollection<T> values, SerializableFunction<T, List<Sighting>> convert) {
    return values
        .apply(name, FlatMapElements.into(TypeDescriptor.of(Sighting.class)).via(convert))
        .setCoder(SIGHTINGS);
  }

  private static void emit(OrphanTotals totals, DoFn<?, RunTotals>.FinishBundleContext context) {
    context.output(
        RunTotals.of(totals), GlobalWindow.INSTANCE.maxTimestamp(), GlobalWindow.INSTANCE);
  }

  static final class FindFn extends JobFn<KV<String, Iterable<Sighting>>, RunTotals> {
    private static final long serialVersionUID = 1L;

    private final OrphanFinder finder;
    private transient @Nullable OrphanTotals sum;

    FindFn(OrphanFinder finder, Workers workers) {
      super(finder.models().get(0).run().storage(), workers);
      this.finder = finder;
    }

    @ProcessElement
    public void find(@Element KV<String, Iterable<Sighting>> group, MultiOutputReceiver out)
        throws IOException, InterruptedException {
      sum = sum == null ? new OrphanTotals() : sum;
      OrphanFinder.Sink sink =
          new OrphanFinder.Sink(out.get(ORPHANS)::output, out.get(KEPT)::output, sum);
      withStorage(storage -> finder.compare(group.getValue(), storage, sink));
    }

    @FinishBundle
    public void finish(FinishBundleContext context) {
      if (sum != null) {
        emit(sum, context);
        sum = null;
      }
    }
  }

  static final class RemoveFn extends JobFn<Orphan, RunTotals> {
    private static final long serialVersionUID = 1L;

    private final OrphanFinder finder;
    private final ArrayList<Orphan> batch = new ArrayList<>();

    RemoveFn(OrphanFinder finder, Workers workers) {
      super(finder.models().get(0).run().storage(), workers);
      this.finder = finder;
    }

    @ProcessElement
    public void add(@Element Orphan orphan, OutputReceiver<RunTotals> out)
        throws IOException, InterruptedException {
      batch.add(orphan);
      if (batch.size() == OrphanRemover.BATCH_SIZE) {
        out.output(RunTotals.of(flush()));
      }
    }

    @FinishBundle
    public void finish(FinishBundleContext context) throws IOException, InterruptedException {
      if (!batch.isEmpty()) {
        emit(flush(), context);
      }
    }

    private OrphanTotals flush() throws IOException, InterruptedException {
      OrphanTotals removed = new OrphanTotals();
      withStorage(storage -> removed.add(OrphanRemover.remove(finder, batch, storage)));
      batch.clear();
      return removed;
    }
  }
}
