package io.stemline.beam;

import io.stemline.catalog.CatalogEntry;
import io.stemline.monitor.Activity;
import io.stemline.plan.Folders;
import io.stemline.plan.InputLookup;
import io.stemline.plan.Planner;
import io.stemline.storage.Storage;
import io.stemline.track.RunSpec;
import io.stemline.track.Task;
import io.stemline.track.TrackResult;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.StringUtf8Coder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.WithKeys;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionTuple;
import org.apache.beam.sdk.values.TupleTag;
import org.apache.beam.sdk.values.TupleTagList;
import org.apache.beam.sdk.values.TypeDescriptors;

/** Gives every entry its id, and parts those that need work from those that are settled. */
public final class PlanWork extends PTransform<PCollection<CatalogEntry>, PlanWork.Plan> {
  private static final long serialVersionUID = 1L;
  private static final TupleTag<Task> TO_DO = new TupleTag<>("toDo");
  private static final TupleTag<TrackResult> SETTLED = new TupleTag<>("settled");

  /** Tracks to separate, and the rows of those that are done already or cannot be done. */
  public record Plan(PCollection<Task> toDo, PCollection<TrackResult> settled) implements Bundle {
    @Override
    public List<PCollection<?>> members() {
      return List.of(toDo, settled);
    }
  }

  private final RunSpec run;

  private PlanWork(RunSpec run) {
    this.run = run;
  }

  public static PlanWork against(RunSpec run) {
    return new PlanWork(run);
  }

  @Override
  public Plan expand(PCollection<CatalogEntry> entries) {
    PCollectionTuple planned =
        entries
            .apply("ById", WithKeys.of(CatalogEntry::id).withKeyType(TypeDescriptors.strings()))
            .setCoder(KvCoder.of(StringUtf8Coder.of(), entries.getCoder()))
            .apply(GroupByKey.create())
            .apply(
                "Judge", ParDo.of(new Judge(run)).withOutputTags(TO_DO, TupleTagList.of(SETTLED)));
    return new Plan(
        planned.get(TO_DO).setCoder(new JsonCoder<>(Task.class)),
        planned.get(SETTLED).setCoder(new JsonCoder<>(TrackResult.class)));
  }

  static final class Judge extends DoFn<KV<String, Iterable<CatalogEntry>>, Task> {
    private static final long serialVersionUID = 1L;

    private final RunSpec run;

    Judge(RunSpec run) {
      this.run = run;
    }

    @ProcessElement
    public void judge(@Element KV<String, Iterable<CatalogEntry>> group, MultiOutputReceiver out)
        throws IOException {
      Activity activity = Activity.of(run.runId());
      Planner.Sink sink =
          new Planner.Sink() {
            @Override
            public void toDo(Task task) {
              activity.plan(task.work());
              out.get(TO_DO).output(task);
            }

            @Override
            public void settled(TrackResult result) {
              activity.plan(0);
              activity.finish(result.track().status());
              out.get(SETTLED).output(result);
            }
          };
      List<CatalogEntry> entries = new ArrayList<>();
      Storage storage = run.storage().open();
      group.getValue().forEach(entry -> entries.add(InputLookup.complete(entry, storage)));
      new Planner(run, Folders.in(run, storage), sink).plan(group.getKey(), entries);
    }
  }
}
