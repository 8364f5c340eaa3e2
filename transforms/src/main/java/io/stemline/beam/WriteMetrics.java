package io.stemline.beam;

import io.stemline.run.MetricsPart;
import io.stemline.run.Tally;
import io.stemline.track.RunSpec;
import io.stemline.track.TrackResult;
import java.io.IOException;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.values.PCollection;
import org.jspecify.annotations.Nullable;

/**
 * Writes results to the two Parquet tables, one pair of files for each bundle; on Flink that is one
 * for each subtask. It gives a tally for each pair, which names the files.
 */
public final class WriteMetrics extends PTransform<PCollection<TrackResult>, PCollection<Tally>> {
  private static final long serialVersionUID = 1L;

  private final RunSpec run;

  private WriteMetrics(RunSpec run) {
    this.run = run;
  }

  public static WriteMetrics to(RunSpec run) {
    return new WriteMetrics(run);
  }

  @Override
  public PCollection<Tally> expand(PCollection<TrackResult> results) {
    return results.apply("Write", ParDo.of(new Write(run))).setCoder(new JsonCoder<>(Tally.class));
  }

  static final class Write extends DoFn<TrackResult, Tally> {
    private static final long serialVersionUID = 1L;

    /** About 100 MB of both tables. */
    private static final long ROWS_IN_A_PART = 500_000;

    private final RunSpec run;
    private transient @Nullable MetricsPart part;

    Write(RunSpec run) {
      this.run = run;
    }

    @ProcessElement
    public void write(@Element TrackResult result, OutputReceiver<Tally> out) throws IOException {
      MetricsPart open = part == null ? new MetricsPart(run) : part;
      part = open;
      open.add(result);
      if (open.rows() == ROWS_IN_A_PART) {
        part = null;
        out.output(open.publish());
      }
    }

    @FinishBundle
    public void publish(FinishBundleContext context) throws IOException {
      MetricsPart open = part;
      if (open != null) {
        part = null;
        context.output(open.publish(), GlobalWindow.INSTANCE.maxTimestamp(), GlobalWindow.INSTANCE);
      }
    }

    @Teardown
    public void discard() throws IOException {
      if (part != null) {
        part.close();
      }
    }
  }
}
