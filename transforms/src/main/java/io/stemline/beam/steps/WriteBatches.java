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

  private static final TupleTag<RunTotals> TOTALS = new TupleTag<>("totals");
  private static final TupleTag<KV<String, Boolean>> LIVE = new TupleTag<>("live");

  private final Run run;
  private final DatasetCard card;
  private final Workers workers;

  private final transient @Nullable FailureGate gate;

  /** With a {@code gate} that is shut, it stores and removes nothing. */
  public WriteBatches(Run run, DatasetCard card, Workers workers, @Nullable FailureGate gate) {
    this.gate = gate;
    this.run = run;
    this.card = card;
    this.workers = workers;
  }

  @Override
  public PCollection<RunTotals> expand(PCollection<Batch> batches) {
    Coder<KV<String, Boolean>> names = KvCoder.of(StringUtf8Coder.of(), BooleanCoder.of());
    Coder<RunTotals> totals = new JsonCoder<>(RunTotals.class);
    PCollectionTuple written =
        gated("GateWrites", batches)
            .apply(
                "BuildAndWriteBatches",
                ParDo.of(new WriteFn(this)).withOutputTags(TOTALS, TupleTagList.of(LIVE)));
    PCollection<KV<String, Boolean>> found =
        batches
            .getPipeline()
            .apply(Impulse.create())
            .apply("ListStoredBatches", ParDo.of(new ListBatchesFn(this)))
            .setCoder(names);
    // It gives nothing, and is among the tallies so that the run ends only after it.
    PCollection<RunTotals> pruned =
        PCollectionList.of(written.get(LIVE).setCoder(names))
            .and(gated("GateDeletes", found))
            .apply("MergeBatchNames", Flatten.pCollections())
            .apply(GroupByKey.create())
            .apply("DeleteStaleBatches", ParDo.of(new DeleteStaleFn(this)))
            .setCoder(totals);
    return PCollectionList.of(written.get(TOTALS).setCoder(totals))
        .and(pruned)
        .apply("MergeTotals", Flatten.pCollections());
  }

  private <T> PCollection<T> gated(String name, PCollection<T> all) {
    return gate == null ? all : gate.pass(name, all);
  }

  abstract static class DatasetFolderFn<I, O> extends JobFn<I, O> {
    private static final long serialVersionUID = 1L;

    final DatasetCard card;
    private final Run run;

    DatasetFolderFn(WriteBatches transform) {
      super(transform.run.storage(), transform.workers);
      this.run = transform.run;
      this.card = transform.card;
    }

    final void use(Consumer<DatasetFolder> work) throws IOException, InterruptedException {
      withStorage(storage -> work.accept(new DatasetFolder(run, card, storage)));
    }
  }

  static final class WriteFn extends DatasetFolderFn<Batch, RunTotals> {
    private static final long serialVersionUID = 1L;

    WriteFn(WriteBatches transform) {
      super(transform);
    }

    @ProcessElement
    public void put(@Element Batch batch, MultiOutputReceiver out)
        throws IOException, InterruptedException {
      use(folder -> folder.put(batch));
      out.get(TOTALS).output(batch.tally(card.recipe().recipe()));
      out.get(LIVE).output(KV.of(batch.name(), true));
    }
  }

  static final class ListBatchesFn extends DatasetFolderFn<byte[], KV<String, Boolean>> {
    private static final long serialVersionUID = 1L;

    ListBatchesFn(WriteBatches transform) {
      super(transform);
    }

    @ProcessElement
    public void find(OutputReceiver<KV<String, Boolean>> out)
        throws IOException, InterruptedException {
      use(folder -> folder.listBatches(name -> out.output(KV.of(name, false))));
    }
  }

  static final class DeleteStaleFn
      extends DatasetFolderFn<KV<String, Iterable<Boolean>>, RunTotals> {
    private static final long serialVersionUID = 1L;

    DeleteStaleFn(WriteBatches transform) {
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
