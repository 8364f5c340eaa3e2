package io.stemline.beam.steps;

import io.stemline.job.Run;
import io.stemline.job.TrackResult;
import io.stemline.job.output.IndexedMarker;
import io.stemline.job.output.MarkerIndex;
import io.stemline.job.summary.IndexWriter;
import io.stemline.job.summary.RunTotals;
import org.apache.beam.sdk.transforms.DoFn;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.PTransform;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;

/** Writes the next {@link MarkerIndex}: the markers of this run's tracks, and those of others. */
public final class WriteIndex extends PTransform<PCollection<TrackResult>, PCollection<RunTotals>> {
  private static final long serialVersionUID = 1L;

  private final Run run;
  private final Workers workers;
  private final transient PCollection<IndexedMarker> others;

  private WriteIndex(Run run, Workers workers, PCollection<IndexedMarker> others) {
    this.run = run;
    this.workers = workers;
    this.others = others;
  }

  public static WriteIndex to(Run run, Workers workers, PCollection<IndexedMarker> others) {
    return new WriteIndex(run, workers, others);
  }

  @Override
  public PCollection<RunTotals> expand(PCollection<TrackResult> results) {
    PCollection<IndexedMarker> own =
        results.apply("Markers", ParDo.of(new Markers())).setCoder(others.getCoder());
    return PCollectionList.of(own)
        .and(others)
        .apply(Flatten.pCollections())
        .apply("Write", ParDo.of(new WriteParts<IndexedMarker>(run, workers, IndexWriter::new)))
        .setCoder(new JsonCoder<>(RunTotals.class));
  }

  static final class Markers extends DoFn<TrackResult, IndexedMarker> {
    private static final long serialVersionUID = 1L;

    @ProcessElement
    public void pick(@Element TrackResult result, OutputReceiver<IndexedMarker> out) {
      if (result.known() != null) {
        out.output(result.known());
      }
    }
  }
}
