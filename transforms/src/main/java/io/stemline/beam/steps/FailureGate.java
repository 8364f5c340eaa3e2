package io.stemline.beam.steps;

import io.stemline.core.parquet.Status;
import io.stemline.job.TrackResult;
import io.stemline.job.summary.FailureLimit;
import org.apache.beam.sdk.transforms.Count;
import org.apache.beam.sdk.transforms.Filter;
import org.apache.beam.sdk.transforms.View;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionView;

/** Lets elements pass only if a run's failures are within its limit. */
public final class FailureGate {
  /** 1 if the failures are within the limit, and otherwise 0. */
  private final PCollectionView<Long> withinLimit;

  /** Adds the steps that count {@code results} to their pipeline. */
  public FailureGate(PCollection<TrackResult> results, FailureLimit limit) {
    PCollectionView<Long> failed =
        results
            .apply(
                "KeepFailedTracks", Filter.by(result -> result.track().status() == Status.FAILED))
            .apply("CountFailed", Count.globally())
            .apply("ViewFailed", View.asSingleton());
    PCollection<Long> all = results.apply("CountAll", Count.globally());
    withinLimit =
        FilterWithSideInput.apply("CheckFailureLimit", all, failed, limit::allows)
            .apply("CountWithinLimit", Count.globally())
            .apply("ViewWithinLimit", View.asSingleton());
  }

  <T> PCollection<T> pass(String name, PCollection<T> all) {
    return FilterWithSideInput.apply(name, all, withinLimit, (count, element) -> count > 0);
  }
}
