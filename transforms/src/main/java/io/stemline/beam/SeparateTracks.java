package io.stemline.beam;

import io.stemline.error.JobException;
import io.stemline.plan.Balancer;
import io.stemline.separation.SharedEngines;
import io.stemline.storage.Retries;
import io.stemline.storage.Scratch;
import io.stemline.track.RunSpec;
import io.stemline.track.Slot;
import io.stemline.track.Task;
import io.stemline.track.TrackResult;
import io.stemline.track.Worker;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/** Takes each task from its input to committed stems, streamed inside one step. */
public final class SeparateTracks extends PTransform<PCollection<Task>, PCollection<TrackResult>> {
  private static final long serialVersionUID = 1L;

  private final RunSpec run;
  private final Workers workers;

  private SeparateTracks(RunSpec run, Workers workers) {
    this.run = run;
    this.workers = workers;
  }

  public static SeparateTracks with(RunSpec run, Workers workers) {
    return new SeparateTracks(run, workers);
  }

  @Override
  public PCollection<TrackResult> expand(PCollection<Task> tasks) {
    return tasks
        .apply(new BalanceTasks(workers))
        .apply("Separate", ParDo.of(new Separate(run, workers)))
        .setCoder(new JsonCoder<>(TrackResult.class));
  }

  static final class Separate extends DoFn<KV<Integer, Iterable<Task>>, TrackResult> {
    private static final long serialVersionUID = 1L;

    private final RunSpec run;
    private final Workers workers;
    private transient SharedEngines.@Nullable Lease lease;

    Separate(RunSpec run, Workers workers) {
      this.run = run;
      this.workers = workers;
    }

    @Setup
    public void leaseEngine() {
      lease = SharedEngines.lease(run.settings().engine(), run.storage());
      Scratch.sweep(run.policy().scratchRoot());
    }

    @ProcessElement
    public void separate(
        @Element KV<Integer, Iterable<Task>> share, OutputReceiver<TrackResult> out)
        throws InterruptedException {
      List<Task> tasks = new ArrayList<>();
      share.getValue().forEach(tasks::add);
      tasks.sort(Balancer.LONGEST_FIRST);
      Slot slot =
          new Slot(
              run,
              run.storage().open(),
              Retries.STANDARD,
              Objects.requireNonNull(lease)::engine,
              Worker.here(workers.current()));
      try {
        slot.work(tasks, 1, out::output);
      } catch (JobException e) {
        throw workers.fatal(e);
      }
    }

    @Teardown
    public void releaseEngine() {
      if (lease != null) {
        lease.close();
      }
    }
  }
}
