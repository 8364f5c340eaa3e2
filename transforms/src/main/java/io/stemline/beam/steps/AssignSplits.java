package io.stemline.beam.steps;

import io.stemline.core.parquet.Status;
import io.stemline.dataset.example.Example;
import io.stemline.dataset.example.SegmentedTrack;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.split.SplitAssignment;
import io.stemline.job.ModelRun;
import io.stemline.job.TrackResult;
import io.stemline.job.summary.RunTotals;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.TupleTag;
import org.apache.beam.sdk.values.TupleTagList;
import org.jspecify.annotations.Nullable;

/** Gives tracks that have been cut their splits, and leaves out those that would leak a song. */
public final class AssignSplits extends PTransform<PCollection<TrackResult>, AssignSplits.Result> {
  private static final long serialVersionUID = 1L;

  private static final TupleTag<TrackResult> RESULTS = new TupleTag<>("results");
  private static final TupleTag<KV<String, Fact>> TRACKS = new TupleTag<>("tracks");
  private static final TupleTag<KV<String, SplitAssignment>> CLAIMS = new TupleTag<>("claims");
  private static final TupleTag<Example> EXAMPLES = new TupleTag<>("examples");
  private static final TupleTag<RunTotals> TALLIES = new TupleTag<>("tallies");

  /** Every track's row, and the examples of those that are kept. */
  public record Result(
      PCollection<TrackResult> results,
      PCollection<Example> examples,
      PCollection<RunTotals> tallies)
      implements CollectionGroup {
    @Override
    public List<PCollection<?>> members() {
      return List.of(results, examples, tallies);
    }
  }

  /** Something that is known under a track's id: the track, or a claim that it has lost to. */
  record Fact(@Nullable SegmentedTrack track, @Nullable SplitAssignment rival) {}

  private final ModelRun run;
  private final Recipe recipe;
  private final Workers workers;

  private AssignSplits(ModelRun run, Recipe recipe, Workers workers) {
    this.run = run;
    this.recipe = recipe;
    this.workers = workers;
  }

  public static AssignSplits by(Recipe recipe, ModelRun run, Workers workers) {
    return new AssignSplits(run, recipe, workers);
  }

  @Override
  public Result expand(PCollection<TrackResult> results) {
    Coder<KV<String, Fact>> facts = KvCoder.of(StringUtf8Coder.of(), new JsonCoder<>(Fact.class));
    PCollectionTuple read =
        results.apply(
            "Claim",
            ParDo.of(new Read(run, recipe, workers))
                .withOutputTags(RESULTS, TupleTagList.of(TRACKS).and(CLAIMS)));
    PCollection<KV<String, Fact>> losses =
        read.get(CLAIMS)
            .setCoder(KvCoder.of(StringUtf8Coder.of(), new JsonCoder<>(SplitAssignment.class)))
            .apply("BySong", GroupByKey.create())
            .apply("Settle", ParDo.of(new Settle()))
            .setCoder(facts);
    PCollectionTuple dealt =
        PCollectionList.of(read.get(TRACKS).setCoder(facts))
            .and(losses)
            .apply("Facts", Flatten.pCollections())
            .apply("ByTrack", GroupByKey.create())
            .apply(
                "Deal",
                ParDo.of(new Deal(recipe))
                    .withOutputTags(RESULTS, TupleTagList.of(EXAMPLES).and(TALLIES)));
    return new Result(
        PCollectionList.of(read.get(RESULTS).setCoder(results.getCoder()))
            .and(dealt.get(RESULTS).setCoder(results.getCoder()))
            .apply("Rows", Flatten.pCollections()),
        dealt.get(EXAMPLES).setCoder(new JsonCoder<>(Example.class)),
        dealt.get(TALLIES).setCoder(new JsonCoder<>(RunTotals.class)));
  }

  static final class Read extends JobFn<TrackResult, TrackResult> {
    private static final long serialVersionUID = 1L;

    private final ModelRun run;
    private final Recipe recipe;

    Read(ModelRun run, Recipe recipe, Workers workers) {
      super(run.run().storage(), workers);
      this.run = run;
      this.recipe = recipe;
    }

    @ProcessElement
    public void read(@Element TrackResult result, MultiOutputReceiver out)
        throws IOException, InterruptedException {
      if (result.track().status() == Status.FAILED) {
        out.get(RESULTS).output(result);
        return;
      }
      attempt(
          storage -> {
            SegmentedTrack track = SegmentedTrack.read(result, run, recipe, storage);
            out.get(TRACKS).output(KV.of(result.track().trackId(), new Fact(track, null)));
            track.contested().forEach(key -> out.get(CLAIMS).output(KV.of(key, track.claim())));
          });
    }
  }

  static final class Settle extends DoFn<KV<String, Iterable<SplitAssignment>>, KV<String, Fact>> {
    private static final long serialVersionUID = 1L;

    @ProcessElement
    public void settle(
        @Element KV<String, Iterable<SplitAssignment>> song, OutputReceiver<KV<String, Fact>> out) {
      SplitAssignment.resolve(
          JobFn.listOf(song.getValue()),
          (loser, rival) -> out.output(KV.of(loser, new Fact(null, rival))));
    }
  }

  static final class Deal extends DoFn<KV<String, Iterable<Fact>>, TrackResult> {
    private static final long serialVersionUID = 1L;

    private final Recipe recipe;

    Deal(Recipe recipe) {
      this.recipe = recipe;
    }

    @ProcessElement
    public void deal(@Element KV<String, Iterable<Fact>> known, MultiOutputReceiver out) {
      List<Fact> facts = JobFn.listOf(known.getValue());
      SplitAssignment rival =
          facts.stream()
              .map(Fact::rival)
              .filter(Objects::nonNull)
              .min(Comparator.comparing(SplitAssignment::trackId))
              .orElse(null);
      RunTotals tally = new RunTotals();
      facts.stream()
          .map(Fact::track)
          .filter(Objects::nonNull)
          .forEach(
              track ->
                  out.get(RESULTS)
                      .output(track.assign(recipe, rival, out.get(EXAMPLES)::output, tally)));
      out.get(TALLIES).output(tally);
    }
  }
}
