package io.stemline.beam.steps;

import io.stemline.catalog.CatalogEntry;
import io.stemline.core.error.JobException;
import io.stemline.core.storage.Location;
import io.stemline.job.ModelRun;
import io.stemline.job.Run;
import io.stemline.job.Task;
import io.stemline.job.TrackResult;
import io.stemline.job.output.IndexedMarker;
import io.stemline.job.output.MarkerIndex;
import io.stemline.job.plan.Planner;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.Impulse;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.Redistribute;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.TupleTag;
import org.apache.beam.sdk.values.TupleTagList;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.jspecify.annotations.Nullable;

/** Gives every entry its id, and parts those that need work from those that are settled. */
public final class PlanWork extends PTransform<PCollection<CatalogEntry>, PlanWork.Plan> {
  private static final long serialVersionUID = 1L;
  private static final TupleTag<Task> TO_DO = new TupleTag<>("toDo");
  private static final TupleTag<TrackResult> SETTLED = new TupleTag<>("settled");
  private static final TupleTag<IndexedMarker> OTHERS = new TupleTag<>("others");

  /**
   * What a run has before it.
   *
   * @param settled the rows of tracks that are done already, or cannot be done
   * @param others what the index knows of tracks outside this catalog
   */
  public record Plan(
      PCollection<Task> toDo, PCollection<TrackResult> settled, PCollection<IndexedMarker> others)
      implements CollectionGroup {
    @Override
    public List<PCollection<?>> members() {
      return List.of(toDo, settled, others);
    }
  }

  /** Something that is known about an id: an entry that asks for it, or a marker from the index. */
  record Fact(@Nullable CatalogEntry entry, @Nullable IndexedMarker known) {
    String id() {
      return entry != null ? entry.id() : Objects.requireNonNull(known).askedId();
    }
  }

  private final List<ModelRun> models;
  private final Workers workers;
  private final boolean withIndex;

  private PlanWork(List<ModelRun> models, Workers workers, boolean withIndex) {
    this.models = models;
    this.workers = workers;
    this.withIndex = withIndex;
  }

  /** Plans from listings of the output and, if {@code withIndex}, its {@link MarkerIndex}. */
  public static PlanWork against(List<ModelRun> models, Workers workers, boolean withIndex) {
    return new PlanWork(models, workers, withIndex);
  }

  @Override
  public Plan expand(PCollection<CatalogEntry> entries) {
    Coder<Fact> coder = new JsonCoder<>(Fact.class);
    PCollection<Fact> facts =
        entries
            .apply(
                "Entries",
                MapElements.into(TypeDescriptor.of(Fact.class)).via(entry -> new Fact(entry, null)))
            .setCoder(coder);
    if (withIndex) {
      Run run = models.get(0).run();
      PCollection<Fact> known =
          entries
              .getPipeline()
              .apply(Impulse.create())
              .apply("FindIndex", ParDo.of(new FindIndex(run, workers)))
              .apply("Spread", Redistribute.arbitrarily())
              .apply("ReadIndex", ParDo.of(new ReadIndex(run, workers)))
              .setCoder(coder);
      facts = PCollectionList.of(facts).and(known).apply(Flatten.pCollections());
    }
    PCollectionTuple planned =
        facts
            .apply(new GroupInRanges<>(Fact::id))
            .apply(
                "Judge",
                ParDo.of(new PlanFn(models, workers))
                    .withOutputTags(TO_DO, TupleTagList.of(SETTLED).and(OTHERS)));
    return new Plan(
        planned.get(TO_DO).setCoder(new JsonCoder<>(Task.class)),
        planned.get(SETTLED).setCoder(new JsonCoder<>(TrackResult.class)),
        planned.get(OTHERS).setCoder(new JsonCoder<>(IndexedMarker.class)));
  }

  static final class FindIndex extends JobFn<byte[], String> {
    private static final long serialVersionUID = 1L;

    private final MarkerIndex index;

    FindIndex(Run run, Workers workers) {
      super(run.storage(), workers);
      this.index = run.index();
    }

    @ProcessElement
    public void find(OutputReceiver<String> out) throws IOException, InterruptedException {
      attempt(storage -> index.parts(storage).forEach(part -> out.output(part.uri())));
    }
  }

  static final class ReadIndex extends JobFn<String, Fact> {
    private static final long serialVersionUID = 1L;

    ReadIndex(Run run, Workers workers) {
      super(run.storage(), workers);
    }

    @ProcessElement
    public void read(@Element String part, OutputReceiver<Fact> out)
        throws IOException, InterruptedException {
      attempt(
          storage ->
              MarkerIndex.read(
                  storage, new Location(part), known -> out.output(new Fact(null, known))));
    }
  }

  static final class PlanFn extends JobFn<KV<Integer, Iterable<Fact>>, Task> {
    private static final long serialVersionUID = 1L;

    /** A range is held in memory. It is a hundred times its usual size only if one id fills it. */
    private static final int MOST_FACTS = 100_000;

    private final List<ModelRun> models;

    PlanFn(List<ModelRun> models, Workers workers) {
      super(models.get(0).run().storage(), workers);
      this.models = models;
    }

    @ProcessElement
    public void judge(@Element KV<Integer, Iterable<Fact>> range, MultiOutputReceiver out)
        throws IOException, InterruptedException {
      List<Fact> facts = new ArrayList<>();
      for (Fact fact : range.getValue()) {
        facts.add(fact);
        if (facts.size() > MOST_FACTS) {
          throw workers.nonRetryable(crowded(facts));
        }
      }
      Planner.Sink sink =
          new Planner.Sink(
              out.get(TO_DO)::output, out.get(SETTLED)::output, out.get(OTHERS)::output);
      attempt(
          storage ->
              Planner.plan(
                  models,
                  storage,
                  facts.stream().map(Fact::entry).filter(Objects::nonNull).toList(),
                  facts.stream().map(Fact::known).filter(Objects::nonNull).toList(),
                  sink));
    }

    private static JobException crowded(List<Fact> facts) {
      Map<String, Long> counts =
          facts.stream().collect(Collectors.groupingBy(Fact::id, Collectors.counting()));
      Map.Entry<String, Long> most =
          Collections.max(counts.entrySet(), Map.Entry.comparingByValue());
      return new JobException(
          "At least %d inputs have the id %s. Give each its own, or rename the manifest's id column."
              .formatted(most.getValue(), most.getKey()));
    }
  }
}
