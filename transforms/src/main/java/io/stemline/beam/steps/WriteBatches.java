package io.stemline.beam.steps;

import io.stemline.dataset.store.Batch;
import io.stemline.dataset.store.DatasetCard;
import io.stemline.dataset.store.DatasetFolder;
import io.stemline.job.Run;
import io.stemline.job.summary.RunTotals;
import java.io.IOException;
import java.util.function.Consumer;
import org.apache.beam.sdk.coders.BooleanCoder;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.Impulse;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.TupleTag;
import org.apache.beam.sdk.values.TupleTagList;
import org.jspecify.annotations.Nullable;

/** Stores a dataset's batches, and removes those that only earlier runs had. */
public final class WriteBatches extends PTransform<PCollection<Batch>, PCollection<RunTotals>> {
  private static final long serialVersionUID = 1L;

  private static final TupleTag<RunTotals> TALLIES = new TupleTag<>("tallies");
  private static final TupleTag<KV<String, Boolean>> LIVE = new TupleTag<>("live");

  private final Run run;
  private final DatasetCard card;
  private final Workers workers;

  private final transient @Nullable FailureGate gate;

  private WriteBatches(Run run, DatasetCard card, Workers workers, @Nullable FailureGate gate) {
    this.gate = gate;
    this.run = run;
    this.card = card;
    this.workers = workers;
  }

  /** With a {@code gate} that is shut, it stores and removes nothing. */
  public static WriteBatches to(
      Run run, DatasetCard card, Workers workers, @Nullable FailureGate gate) {
    return new WriteBatches(run, card, workers, gate);
  }

  @Override
  public PCollection<RunTotals> expand(PCollection<Batch> batches) {
    Coder<KV<String, Boolean>> names = KvCoder.of(StringUtf8Coder.of(), BooleanCoder.of());
    Coder<RunTotals> tallies = new JsonCoder<>(RunTotals.class);
    PCollectionTuple written =
        gated("MayPut", batches)
            .apply(
                "Put", ParDo.of(new WriteFn(this)).withOutputTags(TALLIES, TupleTagList.of(LIVE)));
    PCollection<KV<String, Boolean>> found =
        batches
            .getPipeline()
            .apply(Impulse.create())
            .apply("List", ParDo.of(new Find(this)))
            .setCoder(names);
    // It gives nothing, and is among the tallies so that the run ends only after it.
    PCollection<RunTotals> pruned =
        PCollectionList.of(written.get(LIVE).setCoder(names))
            .and(gated("MayPrune", found))
            .apply("Names", Flatten.pCollections())
            .apply(GroupByKey.create())
            .apply("Prune", ParDo.of(new Prune(this)))
            .setCoder(tallies);
    return PCollectionList.of(written.get(TALLIES).setCoder(tallies))
        .and(pruned)
        .apply("Tallies", Flatten.pCollections());
  }

  private <T> PCollection<T> gated(String name, PCollection<T> all) {
    return gate == null ? all : gate.pass(name, all);
  }

  abstract static class InFolder<I, O> extends JobFn<I, O> {
    private static final long serialVersionUID = 1L;

    final DatasetCard card;
    private final Run run;

    InFolder(WriteBatches transform) {
      super(transform.run.storage(), transform.workers);
      this.run = transform.run;
      this.card = transform.card;
    }

    final void use(Consumer<DatasetFolder> work) throws IOException, InterruptedException {
      attempt(storage -> work.accept(new DatasetFolder(run, card, storage)));
    }
  }

  static final class WriteFn extends InFolder<Batch, RunTotals> {
    private static final long serialVersionUID = 1L;

    WriteFn(WriteBatches transform) {
      super(transform);
    }

    @ProcessElement
    public void put(@Element Batch batch, MultiOutputReceiver out)
        throws IOException, InterruptedException {
      use(folder -> folder.put(batch));
      out.get(TALLIES).output(batch.tally(card.recipe().recipe()));
      out.get(LIVE).output(KV.of(batch.name(), true));
    }
  }

  static final class Find extends InFolder<byte[], KV<String, Boolean>> {
    private static final long serialVersionUID = 1L;

    Find(WriteBatches transform) {
      super(transform);
    }

    @ProcessElement
    public void find(OutputReceiver<KV<String, Boolean>> out)
        throws IOException, InterruptedException {
      use(folder -> folder.listBatches(name -> out.output(KV.of(name, false))));
    }
  }

  static final class Prune extends InFolder<KV<String, Iterable<Boolean>>, RunTotals> {
    private static final long serialVersionUID = 1L;

    Prune(WriteBatches transform) {
      super(transform);
    }

    @ProcessElement
    public void prune(@Element KV<String, Iterable<Boolean>> batch)
        throws IOException, InterruptedException {
      if (!listOf(batch.getValue()).contains(true)) {
        use(folder -> folder.remove(batch.getKey()));
      }
    }
  }
}
