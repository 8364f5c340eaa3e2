package io.stemline.beam.steps;

import io.stemline.job.Run;
import io.stemline.job.plan.FailedInputs;
import java.io.IOException;
import org.apache.beam.sdk.transforms.Impulse;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.View;
import org.apache.beam.sdk.values.PCollectionView;

/**
 * Narrows a plan to the inputs that failed in an earlier run. It comes after planning, because ids
 * are settled right only among all of a catalog's entries.
 */
public final class FilterFailedInputs extends PTransform<PlanWork.Plan, PlanWork.Plan> {
  private static final long serialVersionUID = 1L;

  private final Run run;
  private final String earlierRunId;

  private final Workers workers;

  private FilterFailedInputs(Run run, String earlierRunId, Workers workers) {
    this.workers = workers;
    this.run = run;
    this.earlierRunId = earlierRunId;
  }

  public static FilterFailedInputs in(String earlierRunId, Run run, Workers workers) {
    return new FilterFailedInputs(run, earlierRunId, workers);
  }

  @Override
  public PlanWork.Plan expand(PlanWork.Plan plan) {
    PCollectionView<FailedInputs> failed =
        plan.getPipeline()
            .apply(Impulse.create())
            .apply("ReadFailed", ParDo.of(new ReadFailed(run, earlierRunId, workers)))
            .apply(View.asSingleton());
    return new PlanWork.Plan(
        FilterWithSideInput.apply("ToDo", plan.toDo(), failed, FailedInputs::has),
        FilterWithSideInput.apply(
            "Settled", plan.settled(), failed, (set, result) -> set.has(result.track())),
        plan.others());
  }

  static final class ReadFailed extends JobFn<byte[], FailedInputs> {
    private static final long serialVersionUID = 1L;

    private final Run run;
    private final String runId;

    ReadFailed(Run run, String runId, Workers workers) {
      super(run.storage(), workers);
      this.run = run;
      this.runId = runId;
    }

    @ProcessElement
    public void read(OutputReceiver<FailedInputs> out) throws IOException, InterruptedException {
      attempt(storage -> out.output(FailedInputs.of(storage, run.output(), runId)));
    }
  }
}
