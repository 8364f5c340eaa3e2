package io.stemline.beam.steps;

import io.stemline.catalog.CatalogEntry;
import io.stemline.job.ModelRun;
import io.stemline.job.Task;
import io.stemline.job.TrackResult;
import io.stemline.job.plan.DryRunRow;
import java.util.HashMap;
import java.util.List;
import java.util.Objects;
import org.apache.beam.sdk.coders.Coder;
import org.apache.beam.sdk.transforms.FlatMapElements;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.MapElements;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.SerializableFunction;
import org.apache.beam.sdk.transforms.WithKeys;
import org.apache.beam.sdk.transforms.join.CoGbkResult;
import org.apache.beam.sdk.transforms.join.CoGroupByKey;
import org.apache.beam.sdk.transforms.join.KeyedPCollectionTuple;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.TupleTag;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.apache.beam.sdk.values.TypeDescriptors;
import org.jspecify.annotations.Nullable;

/** Converts a plan to the rows that a dry run prints. */
public final class DescribePlan extends PTransform<PlanWork.Plan, PCollection<DryRunRow>> {
  private static final long serialVersionUID = 1L;

  private final HashMap<String, String> verbs = new HashMap<>();
  private final transient @Nullable PCollection<CatalogEntry> multitracks;

  /** {@code multitracks} holds the plan's entries, or is null if they are not multitracks. */
  public DescribePlan(List<ModelRun> models, @Nullable PCollection<CatalogEntry> multitracks) {
    this.multitracks = multitracks;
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
        multitracks == null
            ? plan.settled().apply("DescribeResults", MapElements.into(type).via(ofResult))
            : describeWithFiles(plan.settled(), multitracks);
    return PCollectionList.of(tasks).and(results.setCoder(coder)).apply(Flatten.pCollections());
  }

  /** A result does not hold its entry, so the two are joined by their input. */
  private static PCollection<DryRunRow> describeWithFiles(
      PCollection<TrackResult> results, PCollection<CatalogEntry> entries) {
    TupleTag<TrackResult> resultTag = new TupleTag<>("results");
    TupleTag<CatalogEntry> entryTag = new TupleTag<>("entries");
    SerializableFunction<TrackResult, String> resultKey =
        result ->
            key(
                result.track().inputUri(),
                result.track().manifestUri(),
                result.track().manifestLine());
    SerializableFunction<CatalogEntry, String> entryKey =
        entry -> key(entry.inputUri(), entry.manifestUri(), entry.manifestLine());
    SerializableFunction<KV<String, CoGbkResult>, Iterable<DryRunRow>> describe =
        input -> {
          CatalogEntry entry = input.getValue().getAll(entryTag).iterator().next();
          return JobFn.listOf(input.getValue().getAll(resultTag)).stream()
              .map(result -> DryRunRow.of(result).withFilesOf(entry))
              .toList();
        };
    return KeyedPCollectionTuple.of(
            resultTag,
            results.apply(
                "KeyResults", WithKeys.of(resultKey).withKeyType(TypeDescriptors.strings())))
        .and(
            entryTag,
            entries.apply(
                "KeyEntries", WithKeys.of(entryKey).withKeyType(TypeDescriptors.strings())))
        .apply("JoinResultsAndEntries", CoGroupByKey.create())
        .apply(
            "DescribeResults",
            FlatMapElements.into(TypeDescriptor.of(DryRunRow.class)).via(describe));
  }

  private static String key(String input, @Nullable String manifest, @Nullable Long line) {
    return input + '\0' + manifest + '\0' + line;
  }
}
