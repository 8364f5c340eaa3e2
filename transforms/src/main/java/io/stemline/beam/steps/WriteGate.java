package io.stemline.beam.steps;

import io.stemline.dataset.example.DatasetCheck;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.store.DatasetCard;
import io.stemline.job.TrackResult;
import io.stemline.job.summary.FailureLimit;
import io.stemline.job.summary.RunTotals;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.transforms.Count;
import org.apache.beam.sdk.transforms.Filter;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.View;
import org.apache.beam.sdk.transforms.WithKeys;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PCollectionView;
import org.apache.beam.sdk.values.TypeDescriptor;

/**
 * Lets a run change the dataset only if the result is usable. A run with too many failures also
 * must not replace a finished dataset.
 */
public final class WriteGate {
  /** 1 if the dataset may be changed, and otherwise 0. */
  private final PCollectionView<Long> open;

  /** Adds the steps that sum the tracks' results, and the totals of {@link AssignSplits}. */
  public WriteGate(
      PCollection<TrackResult> results,
      PCollection<RunTotals> assigned,
      DatasetCard card,
      FailureLimit limit) {
    Recipe recipe = card.recipe().recipe();
    boolean renews = card.renews();
    PCollection<RunTotals> statuses =
        results
            .apply(
                "CountStatuses",
                MapElements.into(TypeDescriptor.of(RunTotals.class)).via(RunTotals::of))
            .setCoder(assigned.getCoder());
    open =
        PCollectionList.of(statuses)
            .and(assigned)
            .apply("MergeGateTotals", Flatten.pCollections())
            .apply("SumGateTotals", ParDo.of(new FinishRun.SumPerBundleFn()))
            .setCoder(assigned.getCoder())
            .apply("KeyGateTotals", WithKeys.of(0))
            .setCoder(KvCoder.of(VarIntCoder.of(), assigned.getCoder()))
            .apply("GroupGateTotals", GroupByKey.create())
            .apply(
                "CheckDataset",
                Filter.by(
                    group -> {
                      RunTotals sum = new RunTotals();
                      group.getValue().forEach(sum::add);
                      return (!renews || sum.isWithin(limit, 1))
                          && DatasetCheck.problems(recipe, sum.datasetCounts()).isEmpty();
                    }))
            .apply("CountPassed", Count.globally())
            .apply("ViewPassed", View.asSingleton());
  }

  <T> PCollection<T> pass(String name, PCollection<T> all) {
    return FilterWithSideInput.apply(name, all, open, (count, element) -> count > 0);
  }
}
