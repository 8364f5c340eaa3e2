package io.stemline.beam.steps;

import io.stemline.core.parquet.Status;
import io.stemline.dataset.example.Example;
import io.stemline.dataset.example.SegmentedTrack;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.recipe.Split;
import io.stemline.dataset.split.SplitAssignment;
import io.stemline.job.ModelRun;
import io.stemline.job.TrackResult;
import io.stemline.job.summary.RunTotals;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.TupleTag;
import org.apache.beam.sdk.values.TupleTagList;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.jspecify.annotations.Nullable;

/**
 * Assigns segmented tracks to splits, and drops tracks that would leak a song into a second split.
 */
public final class AssignSplits extends PTransform<PCollection<TrackResult>, AssignSplits.Result> {
  private static final long serialVersionUID = 1L;

  private static final TupleTag<TrackResult> RESULTS = new TupleTag<>("results");
  private static final TupleTag<KV<String, TrackOrConflict>> TRACKS = new TupleTag<>("tracks");
  private static final TupleTag<KV<String, SplitAssignment>> CLAIMS = new TupleTag<>("claims");
  private static final TupleTag<Example> EXAMPLES = new TupleTag<>("examples");
  private static final TupleTag<RunTotals> TOTALS = new TupleTag<>("totals");

  /** The row of every track, and the examples of the tracks that are kept. */
  public record Result(
      PCollection<TrackResult> results,
      PCollection<Example> examples,
      PCollection<RunTotals> totals)
      implements CollectionGroup {
    @Override
    public List<PCollection<?>> members() {
      return List.of(results, examples, totals);
    }
  }

  /**
   * Grouped by track id: either the track, or another track's assignment that conflicts with it.
   */
  record TrackOrConflict(@Nullable SegmentedTrack track, @Nullable SplitAssignment conflict) {}

  /** A track, and the splits in which an append-only dataset already has it. */
  record Candidate(TrackResult result, Set<Split> storedIn) {}

  private final transient @Nullable StoredDataset stored;
  private final ModelRun run;
  private final Recipe recipe;
  private final Workers workers;

  /** {@code stored} is null unless the dataset is append-only. */
  public AssignSplits(
      ModelRun run, Recipe recipe, Workers workers, @Nullable StoredDataset stored) {
    this.stored = stored;
    this.run = run;
    this.recipe = recipe;
    this.workers = workers;
  }

  @Override
  public Result expand(PCollection<TrackResult> results) {
    Coder<KV<String, TrackOrConflict>> items =
        KvCoder.of(StringUtf8Coder.of(), new JsonCoder<>(TrackOrConflict.class));
    PCollection<Candidate> candidates =
        stored != null
            ? stored.withSplits(results)
            : results.apply(
                "ProposeTracks",
                MapElements.into(TypeDescriptor.of(Candidate.class))
                    .via((TrackResult result) -> new Candidate(result, Set.of())));
    PCollectionTuple read =
        candidates
            .setCoder(new JsonCoder<>(Candidate.class))
            .apply(
                "ReadSegmentIndexes",
                ParDo.of(new ReadSegmentIndexFn(run, recipe, workers))
                    .withOutputTags(RESULTS, TupleTagList.of(TRACKS).and(CLAIMS)));
    PCollection<KV<String, TrackOrConflict>> conflicts =
        read.get(CLAIMS)
            .setCoder(KvCoder.of(StringUtf8Coder.of(), new JsonCoder<>(SplitAssignment.class)))
            .apply("GroupByGroupKey", GroupByKey.create())
            .apply("FindSplitConflicts", ParDo.of(new FindConflictsFn()))
            .setCoder(items);
    PCollectionTuple assigned =
        PCollectionList.of(read.get(TRACKS).setCoder(items))
            .and(conflicts)
            .apply("MergeTracksAndConflicts", Flatten.pCollections())
            .apply("GroupByTrack", GroupByKey.create())
            .apply(
                "AssignTracksToSplits",
                ParDo.of(new AssignFn(recipe))
                    .withOutputTags(RESULTS, TupleTagList.of(EXAMPLES).and(TOTALS)));
    return new Result(
        PCollectionList.of(read.get(RESULTS).setCoder(results.getCoder()))
            .and(assigned.get(RESULTS).setCoder(results.getCoder()))
            .apply("MergeResults", Flatten.pCollections()),
        assigned.get(EXAMPLES).setCoder(new JsonCoder<>(Example.class)),
        assigned.get(TOTALS).setCoder(new JsonCoder<>(RunTotals.class)));
  }

  static final class ReadSegmentIndexFn extends JobFn<Candidate, TrackResult> {
    private static final long serialVersionUID = 1L;

    private final ModelRun run;
    private final Recipe recipe;

    ReadSegmentIndexFn(ModelRun run, Recipe recipe, Workers workers) {
      super(run.run().storage(), workers);
      this.run = run;
      this.recipe = recipe;
    }

    @ProcessElement
    public void read(@Element Candidate candidate, MultiOutputReceiver out)
        throws IOException, InterruptedException {
      TrackResult result = candidate.result();
      if (result.track().status() == Status.FAILED) {
        out.get(RESULTS).output(result);
        return;
      }
      withStorage(
          storage -> {
            SegmentedTrack track =
                SegmentedTrack.read(result, candidate.storedIn(), run, recipe, storage);
            out.get(TRACKS)
                .output(KV.of(result.track().trackId(), new TrackOrConflict(track, null)));
            track
                .groupKeys()
                .forEach(key -> out.get(CLAIMS).output(KV.of(key, track.assignment())));
          });
    }
  }

  static final class FindConflictsFn
      extends DoFn<KV<String, Iterable<SplitAssignment>>, KV<String, TrackOrConflict>> {
    private static final long serialVersionUID = 1L;

    @ProcessElement
    public void findConflicts(
        @Element KV<String, Iterable<SplitAssignment>> song,
        OutputReceiver<KV<String, TrackOrConflict>> out) {
      SplitAssignment.resolve(
          JobFn.listOf(song.getValue()),
          (loser, conflict) -> out.output(KV.of(loser, new TrackOrConflict(null, conflict))));
    }
  }

  static final class AssignFn extends DoFn<KV<String, Iterable<TrackOrConflict>>, TrackResult> {
    private static final long serialVersionUID = 1L;

    private final Recipe recipe;

    AssignFn(Recipe recipe) {
      this.recipe = recipe;
    }

    @ProcessElement
    public void assign(
        @Element KV<String, Iterable<TrackOrConflict>> group, MultiOutputReceiver out) {
      List<TrackOrConflict> items = JobFn.listOf(group.getValue());
      SplitAssignment conflict =
          items.stream()
              .map(TrackOrConflict::conflict)
              .filter(Objects::nonNull)
              .min(Comparator.comparing(SplitAssignment::trackId))
              .orElse(null);
      RunTotals totals = new RunTotals();
      for (TrackOrConflict item : items) {
        if (item.track() != null) {
          out.get(RESULTS)
              .output(item.track().assign(recipe, conflict, out.get(EXAMPLES)::output, totals));
        }
      }
      out.get(TOTALS).output(totals);
    }
  }
}
