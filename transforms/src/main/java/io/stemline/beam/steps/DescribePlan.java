package io.stemline.beam.steps;

import io.stemline.job.ModelRun;
import io.stemline.job.Task;
import io.stemline.job.TrackResult;
import io.stemline.job.plan.DryRunRow;
import java.util.HashMap;
import java.util.List;
import java.util.Objects;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.TypeDescriptor;

/** Converts a plan to the rows that a dry run prints. */
public final class DescribePlan extends PTransform<PlanWork.Plan, PCollection<DryRunRow>> {
  private static final long serialVersionUID = 1L;

  private final HashMap<String, String> verbs = new HashMap<>();

  public DescribePlan(List<ModelRun> models) {
    models.forEach(run -> verbs.put(run.modelId(), run.operation().verb()));
  }

  @Override
  public PCollection<DryRunRow> expand(PlanWork.Plan plan) {
    TypeDescriptor<DryRunRow> type = TypeDescriptor.of(DryRunRow.class);
    Coder<DryRunRow> coder = new JsonCoder<>(DryRunRow.class);
    SerializableFunction<Task, DryRunRow> ofTask =
        task -> DryRunRow.of(task, Objects.requireNonNull(verbs.get(task.modelId())));
    SerializableFunction<TrackResult, DryRunRow> ofResult = DryRunRow::of;
    PCollection<DryRunRow> tasks =
        plan.toDo().apply("DescribeTasks", MapElements.into(type).via(ofTask)).setCoder(coder);
    PCollection<DryRunRow> results =
        plan.settled()
            .apply("DescribeResults", MapElements.into(type).via(ofResult))
            .setCoder(coder);
    return PCollectionList.of(tasks).and(results).apply(Flatten.pCollections());
  }
}
