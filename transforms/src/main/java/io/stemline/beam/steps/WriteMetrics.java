package io.stemline.beam.steps;

import io.stemline.job.Run;
import io.stemline.job.TrackResult;
import io.stemline.job.summary.MetricsWriter;
import io.stemline.job.summary.RunTotals;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.PCollection;

/** Writes results to the two Parquet tables, in a few large files, and counts them. */
public final class WriteMetrics
    extends PTransform<PCollection<TrackResult>, PCollection<RunTotals>> {
  private static final long serialVersionUID = 1L;

  private final Run run;
  private final Workers workers;

  private WriteMetrics(Run run, Workers workers) {
    this.run = run;
    this.workers = workers;
  }

  public static WriteMetrics to(Run run, Workers workers) {
    return new WriteMetrics(run, workers);
  }

  @Override
  public PCollection<RunTotals> expand(PCollection<TrackResult> results) {
    return results
        .apply("Write", ParDo.of(new WriteParts<TrackResult>(run, workers, MetricsWriter::new)))
        .setCoder(new JsonCoder<>(RunTotals.class));
  }
}
