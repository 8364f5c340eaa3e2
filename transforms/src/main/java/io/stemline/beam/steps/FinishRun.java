package io.stemline.beam.steps;

import io.stemline.core.error.JobException;
import io.stemline.job.summary.RunFile;
import io.stemline.job.summary.RunFinalizer;
import io.stemline.job.summary.RunTotals;
import java.io.IOException;
import java.util.Objects;
import org.apache.beam.sdk.coders.KvCoder;
import org.apache.beam.sdk.coders.VarIntCoder;
import org.apache.beam.sdk.coders.VoidCoder;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.GroupByKey;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.WithKeys;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.values.KV;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.PDone;
import org.jspecify.annotations.Nullable;

/** Waits for the totals of all steps, sums them, and writes the run file. */
public final class FinishRun extends PTransform<PCollectionList<RunTotals>, PDone> {
  private static final long serialVersionUID = 1L;

  private final RunFinalizer finalizer;
  private final Workers workers;

  public FinishRun(RunFinalizer finalizer, Workers workers) {
    this.finalizer = finalizer;
    this.workers = workers;
  }

  @Override
  public PDone expand(PCollectionList<RunTotals> totals) {
    StorageFlatMapFn.Body<KV<Integer, Iterable<RunTotals>>, Void> finish =
        (group, storage, out) -> finish(group.getValue());
    totals
        .apply(Flatten.pCollections())
        .apply("SumTotalsPerBundle", ParDo.of(new SumPerBundleFn()))
        .setCoder(new JsonCoder<>(RunTotals.class))
        .apply("SendToOneWorker", WithKeys.of(0))
        .setCoder(KvCoder.of(VarIntCoder.of(), new JsonCoder<>(RunTotals.class)))
        .apply(GroupByKey.create())
        .apply(
            "WriteRunFile",
            ParDo.of(new StorageFlatMapFn<>(finalizer.run().storage(), workers, finish)))
        .setCoder(VoidCoder.of());
    return PDone.in(totals.getPipeline());
  }

  private void finish(Iterable<RunTotals> totals) throws IOException {
    RunTotals sum = new RunTotals();
    totals.forEach(sum::add);
    RunFile file = finalizer.finish(sum);
    // Fail the job, because an external scheduler sees only the job's state.
    if (file.outcome() == RunFile.Outcome.TOO_MANY_FAILURES) {
      throw new JobException(
          "Run %s has finished, but has %d failed rows and --max-failures is %s."
              .formatted(file.runId(), file.counts().failed(), file.maxFailures()));
    }
    if (file.outcome() == RunFile.Outcome.PRUNE_REFUSED) {
      throw new JobException(
          "Run %s refused --prune. %s"
              .formatted(file.runId(), Objects.requireNonNull(file.orphans()).refusal()));
    }
    if (file.outcome() == RunFile.Outcome.UNUSABLE_DATASET) {
      throw new JobException(
          "Run %s did not write the dataset. %s"
              .formatted(file.runId(), String.join(" ", file.datasetProblems())));
    }
  }

  /** Sums each bundle first, so that the final worker does not receive a record for every track. */
  static final class SumPerBundleFn extends DoFn<RunTotals, RunTotals> {
    private static final long serialVersionUID = 1L;

    private transient @Nullable RunTotals sum;

    @ProcessElement
    public void add(@Element RunTotals totals) {
      sum = sum == null ? new RunTotals() : sum;
      sum.add(totals);
    }

    @FinishBundle
    public void finish(FinishBundleContext context) {
      if (sum != null) {
        context.output(sum, GlobalWindow.INSTANCE.maxTimestamp(), GlobalWindow.INSTANCE);
        sum = null;
      }
    }
  }
}
