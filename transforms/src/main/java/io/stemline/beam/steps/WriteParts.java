package io.stemline.beam.steps;

import io.stemline.core.storage.Retries;
import io.stemline.job.Run;
import io.stemline.job.summary.PartWriter;
import io.stemline.job.summary.RunTotals;
import java.io.IOException;
import java.io.Serializable;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.jspecify.annotations.Nullable;

/**
 * Writes values to parts, one for each bundle; on Flink that is one for each subtask. It gives a
 * tally for each part, which names its files. Files that no tally names are removed at the run's
 * end.
 */
final class WriteParts<T> extends JobFn<T, RunTotals> {
  private static final long serialVersionUID = 1L;

  /** About 100 MB of tables. */
  private static final long VALUES_IN_A_PART = 500_000;

  /** Starts a part in scratch space. */
  interface Opener<T> extends Serializable {
    PartWriter<T> open(Run run) throws IOException;
  }

  private final Run run;
  private final Opener<T> opener;
  private transient @Nullable PartWriter<T> part;
  private transient long count;

  WriteParts(Run run, Workers workers, Opener<T> opener) {
    super(run.storage(), workers);
    this.run = run;
    this.opener = opener;
  }

  @ProcessElement
  public void write(@Element T value, OutputReceiver<RunTotals> out)
      throws IOException, InterruptedException {
    inScratch(
        () -> {
          PartWriter<T> open = part == null ? opener.open(run) : part;
          part = open;
          open.add(value);
          if (++count == VALUES_IN_A_PART) {
            out.output(publish(open));
          }
        });
  }

  @FinishBundle
  public void finish(FinishBundleContext context) throws IOException, InterruptedException {
    PartWriter<T> open = part;
    if (open != null) {
      inScratch(
          () ->
              context.output(
                  publish(open), GlobalWindow.INSTANCE.maxTimestamp(), GlobalWindow.INSTANCE));
    }
  }

  @Override
  protected void close() throws IOException {
    if (part != null) {
      part.close();
    }
  }

  private RunTotals publish(PartWriter<T> open) throws IOException {
    part = null;
    count = 0;
    return open.publish();
  }

  private void inScratch(Retries.Step step) throws IOException, InterruptedException {
    attempt(
        storage -> {
          try {
            step.run();
          } catch (IOException e) {
            throw run.policy().scratchError(e);
          }
        });
  }
}
