package io.stemline.beam.steps;

import io.stemline.dataset.example.Example;
import io.stemline.dataset.example.RemixPlan;
import io.stemline.dataset.example.ShuffleOrder;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.store.Batch;
import java.util.HashMap;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.transforms.Count;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.FlatMapElements;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.Redistribute;
import org.apache.beam.sdk.transforms.View;
import org.apache.beam.sdk.transforms.WithKeys;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionView;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.apache.beam.sdk.values.TypeDescriptors;
import org.jspecify.annotations.Nullable;

/** Shuffles each split's examples into batches, in an order that the seed alone decides. */
public final class ShuffleExamples extends PTransform<PCollection<Example>, PCollection<Batch>> {
  private static final long serialVersionUID = 1L;

  /** So many shards for each worker are dealt out in turn. More even out by chance. */
  private static final int DEALT_ROUNDS = 32;

  record Placed(String shard, Example example) {}

  private final Recipe recipe;
  private final Workers workers;

  private ShuffleExamples(Recipe recipe, Workers workers) {
    this.recipe = recipe;
    this.workers = workers;
  }

  public static ShuffleExamples by(Recipe recipe, Workers workers) {
    return new ShuffleExamples(recipe, workers);
  }

  @Override
  public PCollection<Batch> expand(PCollection<Example> examples) {
    Recipe given = recipe;
    Coder<Batch> coder = new JsonCoder<>(Batch.class);
    PCollection<KV<Integer, Example>> ranged =
        examples
            .apply(
                "Range",
                WithKeys.<Integer, Example>of(example -> ShuffleOrder.rangeOf(given, example))
                    .withKeyType(TypeDescriptors.integers()))
            .setCoder(KvCoder.of(VarIntCoder.of(), examples.getCoder()));
    PCollectionView<List<KV<Integer, Long>>> counts =
        ranged.apply(Count.perKey()).apply(View.asList());
    PCollection<Batch> shards =
        ranged
            .apply("ByRange", GroupByKey.create())
            .apply("Place", ParDo.of(new Place(recipe, workers, counts)).withSideInputs(counts))
            .setCoder(KvCoder.of(VarIntCoder.of(), new JsonCoder<>(Placed.class)))
            .apply("ByShard", GroupByKey.create())
            .apply(
                "Blend",
                MapElements.into(TypeDescriptor.of(Batch.class))
                    .via(
                        (KV<Integer, Iterable<Placed>> shard) ->
                            blended(given, JobFn.listOf(shard.getValue()))))
            .setCoder(coder);
    if (recipe.output().layout() == Recipe.Format.SHARDS) {
      return shards;
    }
    return shards
        .apply(
            "Folders",
            FlatMapElements.into(
                    TypeDescriptors.kvs(
                        TypeDescriptors.strings(), TypeDescriptor.of(RemixPlan.class)))
                .via(
                    (Batch shard) ->
                        shard.blends().stream()
                            .map(blend -> KV.of(Batch.ofFolder(given, blend.example()), blend))
                            .toList()))
        .setCoder(KvCoder.of(StringUtf8Coder.of(), new JsonCoder<>(RemixPlan.class)))
        .apply("ByTrack", GroupByKey.create())
        .apply(
            "Name",
            FlatMapElements.into(TypeDescriptor.of(Batch.class))
                .via(
                    (KV<String, Iterable<RemixPlan>> alike) ->
                        Batch.inFolders(given, JobFn.listOf(alike.getValue()))))
        .setCoder(coder)
        .apply("Spread", Redistribute.arbitrarily());
  }

  private static Batch blended(Recipe recipe, List<Placed> shard) {
    return new Batch(
        shard.get(0).shard(),
        RemixPlan.among(recipe, shard.stream().map(Placed::example).toList()),
        null);
  }

  static final class Place extends DoFn<KV<Integer, Iterable<Example>>, KV<Integer, Placed>> {
    private static final long serialVersionUID = 1L;

    private final Recipe recipe;
    private final Workers workers;
    private final PCollectionView<List<KV<Integer, Long>>> counts;
    private final HashMap<Integer, Integer> keys = new HashMap<>();
    private transient @Nullable ShuffleOrder order;

    Place(Recipe recipe, Workers workers, PCollectionView<List<KV<Integer, Long>>> counts) {
      this.recipe = recipe;
      this.workers = workers;
      this.counts = counts;
    }

    @ProcessElement
    public void place(ProcessContext context) {
      if (order == null) {
        order =
            new ShuffleOrder(
                recipe,
                context.sideInput(counts).stream()
                    .collect(Collectors.toMap(KV::getKey, KV::getValue)));
      }
      order.place(
          context.element().getKey(),
          JobFn.listOf(context.element().getValue()),
          (shard, example) ->
              context.output(KV.of(keyOf(shard.serial()), new Placed(shard.name(), example))));
    }

    private int keyOf(int serial) {
      int count = workers.count();
      return serial / count < DEALT_ROUNDS
          ? keys.computeIfAbsent(serial, unused -> workers.keyOf(serial % count, serial / count))
          : -serial;
    }
  }
}
