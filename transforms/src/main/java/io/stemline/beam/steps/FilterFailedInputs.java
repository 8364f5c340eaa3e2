package io.stemline.beam.steps;

import io.stemline.job.Run;
import io.stemline.job.plan.FailedInputs;
import org.apache.beam.sdk.coders.SerializableCoder;
import org.apache.beam.sdk.transforms.Impulse;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.View;
import org.apache.beam.sdk.values.PCollectionView;

/**
 * Narrows a plan to the inputs that failed in an earlier run. It follows planning, because id
 * collisions can be resolved correctly only with the full catalog.
 */
public final class FilterFailedInputs extends PTransform<PlanWork.Plan, PlanWork.Plan> {
  private static final long serialVersionUID = 1L;

  private final Run run;
  private final String earlierRunId;

  private final Workers workers;

  public FilterFailedInputs(Run run, String earlierRunId, Workers workers) {
    this.workers = workers;
    this.run = run;
    this.earlierRunId = earlierRunId;
  }

  @Override
  public PlanWork.Plan expand(PlanWork.Plan plan) {
    StorageFlatMapFn.Body<byte[], FailedInputs> read =
        (unused, storage, out) -> out.accept(FailedInputs.of(storage, run.output(), earlierRunId));
    PCollectionView<FailedInputs> failed =
        plan.getPipeline()
            .apply(Impulse.create())
            .apply(
                "ReadEarlierFailures",
                ParDo.of(new StorageFlatMapFn<>(run.storage(), workers, read)))
            .setCoder(SerializableCoder.of(FailedInputs.class))
            .apply(View.asSingleton());
    return new PlanWork.Plan(
        FilterWithSideInput.apply("FilterTasks", plan.toDo(), failed, FailedInputs::has),
        FilterWithSideInput.apply(
            "FilterResults", plan.settled(), failed, (set, result) -> set.has(result.track())),
        plan.others());
  }
}
