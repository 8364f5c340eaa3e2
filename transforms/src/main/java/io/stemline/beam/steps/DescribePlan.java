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
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.TypeDescriptor;

/** Turns a plan into words, for a dry run. */
public final class DescribePlan extends PTransform<PlanWork.Plan, PCollection<DryRunRow>> {
  private static final long serialVersionUID = 1L;

  private final HashMap<String, String> acts = new HashMap<>();

  public DescribePlan(List<ModelRun> models) {
    models.forEach(run -> acts.put(run.modelId(), run.operation().verb()));
  }

  @Override
  public PCollection<DryRunRow> expand(PlanWork.Plan plan) {
    TypeDescriptor<DryRunRow> type = TypeDescriptor.of(DryRunRow.class);
    Coder<DryRunRow> coder = new JsonCoder<>(DryRunRow.class);
    return PCollectionList.of(
            plan.toDo()
                .apply(
                    "ToDo",
                    MapElements.into(type)
                        .via(
                            (Task task) ->
                                DryRunRow.of(
                                    task, Objects.requireNonNull(acts.get(task.modelId())))))
                .setCoder(coder))
        .and(
            plan.settled()
                .apply(
                    "Settled",
                    MapElements.into(type).via((TrackResult result) -> DryRunRow.of(result)))
                .setCoder(coder))
        .apply(Flatten.pCollections());
  }
}
