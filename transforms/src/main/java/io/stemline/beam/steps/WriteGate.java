package io.stemline.beam.steps;

import io.stemline.dataset.example.DatasetCheck;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.store.DatasetCard;
import io.stemline.job.RunPolicy;
import io.stemline.job.TrackResult;
import io.stemline.job.summary.FailureLimit;
import io.stemline.job.summary.RunTotals;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.transforms.Count;
import org.apache.beam.sdk.transforms.Filter;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.apache.beam.sdk.transforms.View;
import org.apache.beam.sdk.transforms.WithKeys;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionView;
import org.apache.beam.sdk.values.TypeDescriptor;

/** Holds back writes and deletions until the totals of a run show that they are safe. */
public final class WriteGate {
  /** 1 if the output may be changed, and otherwise 0. */
  private final PCollectionView<Long> open;

  private WriteGate(
      PCollectionList<RunTotals> totals, SerializableFunction<RunTotals, Boolean> opens) {
    open =
        sum(totals)
            .apply("CheckTotals", Filter.by(opens))
            .apply("CountPassed", Count.globally())
            .apply("ViewPassed", View.asSingleton());
  }

  /** A gate that opens unless pruning is refused. */
  public static WriteGate forPruning(FindOrphans orphans, RunPolicy policy) {
    return new WriteGate(
        PCollectionList.of(orphans.totals()), sum -> sum.orphans().refusal(policy).isEmpty());
  }

  /**
   * A gate that opens if the dataset is usable and pruning is not refused. A run with too many
   * failures also must not replace a finished dataset.
   *
   * @param totals those of {@link AssignSplits} and {@link FindOrphans}
   */
  public static WriteGate forDataset(
      PCollection<TrackResult> results,
      PCollectionList<RunTotals> totals,
      DatasetCard card,
      FailureLimit limit,
      RunPolicy policy) {
    Recipe recipe = card.recipe().recipe();
    boolean renews = card.renews();
    PCollection<RunTotals> statuses =
        results
            .apply(
                "CountStatuses",
                MapElements.into(TypeDescriptor.of(RunTotals.class))
                    .via((TrackResult result) -> RunTotals.of(result)))
            .setCoder(new JsonCoder<>(RunTotals.class));
    return new WriteGate(
        totals.and(statuses),
        sum ->
            (!renews || sum.isWithin(limit, 1))
                && DatasetCheck.problems(recipe, sum.datasetCounts()).isEmpty()
                && sum.orphans().refusal(policy).isEmpty());
  }

  /** Sums the totals to one element, or to none if there are no totals. */
  static PCollection<RunTotals> sum(PCollectionList<RunTotals> totals) {
    Coder<RunTotals> coder = new JsonCoder<>(RunTotals.class);
    return totals
        .apply("MergeGateTotals", Flatten.pCollections())
        .apply("SumGateTotals", ParDo.of(new FinishRun.SumPerBundleFn()))
        .setCoder(coder)
        .apply("KeyGateTotals", WithKeys.of(0))
        .setCoder(KvCoder.of(VarIntCoder.of(), coder))
        .apply("GroupGateTotals", GroupByKey.create())
        .apply(
            "AddGateTotals",
            MapElements.into(TypeDescriptor.of(RunTotals.class))
                .via(
                    (KV<Integer, Iterable<RunTotals>> group) -> {
                      RunTotals sum = new RunTotals();
                      group.getValue().forEach(sum::add);
                      return sum;
                    }))
        .setCoder(coder);
  }

  <T> PCollection<T> pass(String name, PCollection<T> all) {
    return FilterWithSideInput.apply(name, all, open, (count, element) -> count > 0);
  }

  /** The elements that {@link #pass} drops. */
  <T> PCollection<T> heldBack(String name, PCollection<T> all) {
    return FilterWithSideInput.apply(name, all, open, (count, element) -> count == 0);
  }
}
