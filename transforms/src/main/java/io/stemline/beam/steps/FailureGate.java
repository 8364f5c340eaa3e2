package io.stemline.beam.steps;

import io.stemline.core.parquet.Status;
import io.stemline.job.TrackResult;
import io.stemline.job.summary.FailureLimit;
import org.apache.beam.sdk.transforms.Count;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Filter;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.View;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionView;

/** Lets elements pass only if a run's failures are within its limit. */
public final class FailureGate {
  private final PCollectionView<Boolean> withinLimit;

  /** Adds the steps that count {@code results} to their pipeline. */
  public FailureGate(PCollection<TrackResult> results, FailureLimit limit) {
    PCollectionView<Long> failed =
        results
            .apply(
                "KeepFailedTracks", Filter.by(result -> result.track().status() == Status.FAILED))
            .apply("CountFailed", Count.globally())
            .apply("ViewFailed", View.asSingleton());
    withinLimit =
        results
            .apply("CountAll", Count.globally())
            .apply(
                "CheckFailureLimit",
                ParDo.of(new CheckFailureLimitFn(failed, limit)).withSideInputs(failed))
            .apply("ViewWithinLimit", View.asSingleton());
  }

  <T> PCollection<T> pass(String name, PCollection<T> all) {
    return FilterWithSideInput.apply(name, all, withinLimit, (isOpen, element) -> isOpen);
  }

  static final class CheckFailureLimitFn extends DoFn<Long, Boolean> {
    private static final long serialVersionUID = 1L;
    private final PCollectionView<Long> failed;
    private final FailureLimit limit;

    CheckFailureLimitFn(PCollectionView<Long> failed, FailureLimit limit) {
      this.failed = failed;
      this.limit = limit;
    }

    @ProcessElement
    public void check(ProcessContext context) {
      context.output(limit.allows(context.sideInput(failed), context.element()));
    }
  }
}
