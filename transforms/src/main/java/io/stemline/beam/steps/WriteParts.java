package io.stemline.beam.steps;

import io.stemline.core.storage.Retries;
import io.stemline.job.Run;
import io.stemline.job.TrackResult;
import io.stemline.job.output.IndexedMarker;
import io.stemline.job.summary.IndexWriter;
import io.stemline.job.summary.MetricsWriter;
import io.stemline.job.summary.PartWriter;
import io.stemline.job.summary.RunTotals;
import java.io.IOException;
import java.io.Serializable;
import java.util.stream.Stream;
import org.apache.beam.sdk.transforms.FlatMapElements;
import org.apache.beam.sdk.transforms.Flatten;
import org.apache.beam.sdk.transforms.ParDo;
import org.apache.beam.sdk.transforms.windowing.GlobalWindow;
import org.apache.beam.sdk.values.PCollection;
import org.apache.beam.sdk.values.PCollectionList;
import org.apache.beam.sdk.values.TypeDescriptor;
import org.jspecify.annotations.Nullable;

/**
 * Writes values to one part for each bundle, which on Flink means one for each subtask. It emits
 * totals for each part, which list its files. Unlisted files are deleted at the end of the run.
 */
public final class WriteParts<T> extends JobFn<T, RunTotals> {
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

  private WriteParts(Run run, Workers workers, Opener<T> opener) {
    super(run.storage(), workers);
    this.run = run;
    this.opener = opener;
  }

  /** Writes results to the two Parquet tables, and counts them. */
  public static PCollection<RunTotals> metrics(
      PCollection<TrackResult> results, Run run, Workers workers) {
    return new WriteParts<TrackResult>(run, workers, MetricsWriter::new)
        .applyTo("WriteMetricsTables", results);
  }

  /** Writes the next marker index: this run's markers, and {@code others} from earlier runs. */
  public static PCollection<RunTotals> index(
      PCollection<TrackResult> results,
      PCollection<IndexedMarker> others,
      Run run,
      Workers workers) {
    PCollection<IndexedMarker> markers =
        results
            .apply(
                "ExtractMarkers",
                FlatMapElements.into(TypeDescriptor.of(IndexedMarker.class))
                    .via(
                        (TrackResult result) -> Stream.ofNullable(result.indexedMarker()).toList()))
            .setCoder(others.getCoder());
    PCollection<IndexedMarker> all =
        PCollectionList.of(markers).and(others).apply("MergeMarkers", Flatten.pCollections());
    return new WriteParts<IndexedMarker>(run, workers, IndexWriter::new)
        .applyTo("WriteMarkerIndex", all);
  }

  private PCollection<RunTotals> applyTo(String name, PCollection<T> values) {
    return values.apply(name, ParDo.of(this)).setCoder(new JsonCoder<>(RunTotals.class));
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
    withStorage(
        storage -> {
          try {
            step.run();
          } catch (IOException e) {
            throw run.policy().scratchError(e);
          }
        });
  }
}
