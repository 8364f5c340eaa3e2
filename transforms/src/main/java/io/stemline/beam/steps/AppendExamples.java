package io.stemline.beam.steps;

import io.stemline.dataset.example.Example;
import io.stemline.dataset.example.ShardName;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.store.Batch;
import io.stemline.dataset.store.StoredShard;
import java.util.List;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.WithKeys;
import org.apache.beam.sdk.transforms.join.CoGbkResult;
import org.apache.beam.sdk.transforms.join.CoGroupByKey;
import org.apache.beam.sdk.transforms.join.KeyedPCollectionTuple;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.TupleTag;
import org.apache.beam.sdk.values.TupleTagList;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.apache.beam.sdk.values.TypeDescriptors;

/**
 * Keeps stored examples in their shards, and shuffles the other examples into new shards. Every
 * shard is emitted, and {@link WriteBatches} skips the shards that have not changed.
 */
public final class AppendExamples extends PTransform<PCollection<Example>, PCollection<Batch>> {
  private static final long serialVersionUID = 1L;

  private static final TupleTag<Example> EXAMPLES = new TupleTag<>("examples");
  private static final TupleTag<ShardName> HOLDERS = new TupleTag<>("holders");
  private static final TupleTag<Example> NEW = new TupleTag<>("new");
  private static final TupleTag<KV<String, Example>> KEPT = new TupleTag<>("kept");

  private final Recipe recipe;
  private final Workers workers;
  private final transient StoredDataset stored;

  public AppendExamples(Recipe recipe, Workers workers, StoredDataset stored) {
    this.recipe = recipe;
    this.workers = workers;
    this.stored = stored;
  }

  @Override
  public PCollection<Batch> expand(PCollection<Example> examples) {
    Recipe given = recipe;
    Coder<KV<String, Example>> keyed = KvCoder.of(StringUtf8Coder.of(), examples.getCoder());
    PCollection<KV<String, Example>> byKey =
        examples
            .apply("KeyExamples", WithKeys.of(Example::key).withKeyType(TypeDescriptors.strings()))
            .setCoder(keyed);
    PCollectionTuple placed =
        KeyedPCollectionTuple.of(EXAMPLES, byKey)
            .and(HOLDERS, stored.examples())
            .apply("JoinStoredExamples", CoGroupByKey.create())
            .apply(
                "FindStoredShards",
                ParDo.of(new FindShardFn()).withOutputTags(NEW, TupleTagList.of(KEPT)));
    PCollection<Batch> kept =
        placed
            .get(KEPT)
            .setCoder(keyed)
            .apply("GroupByStoredShard", GroupByKey.create())
            .apply(
                "PlanStoredShards",
                MapElements.into(TypeDescriptor.of(Batch.class))
                    .via(
                        (KV<String, Iterable<Example>> shard) ->
                            Batch.shard(given, shard.getKey(), JobFn.listOf(shard.getValue()))))
            .setCoder(new JsonCoder<>(Batch.class));
    PCollection<Batch> added =
        placed
            .get(NEW)
            .setCoder(examples.getCoder())
            .apply(new ShuffleExamples(recipe, workers, stored.names()));
    return PCollectionList.of(kept).and(added).apply("MergeShards", Flatten.pCollections());
  }

  static final class FindShardFn extends DoFn<KV<String, CoGbkResult>, Example> {
    private static final long serialVersionUID = 1L;

    @ProcessElement
    public void find(@Element KV<String, CoGbkResult> key, MultiOutputReceiver out) {
      List<ShardName> holders = JobFn.listOf(key.getValue().getAll(HOLDERS));
      for (Example example : key.getValue().getAll(EXAMPLES)) {
        StoredShard.homeOf(example, holders)
            .ifPresentOrElse(
                shard -> out.get(KEPT).output(KV.of(shard.label(), example)),
                () -> out.get(NEW).output(example));
      }
    }
  }
}
