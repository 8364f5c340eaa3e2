package io.stemline.job.summary;

import io.stemline.core.parquet.StemRow;
import io.stemline.core.parquet.Table;
import io.stemline.core.parquet.TableWriter;
import io.stemline.core.parquet.TrackRow;
import io.stemline.core.storage.Scratch;
import io.stemline.job.Run;
import io.stemline.job.TrackResult;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;

/**
 * Writes one file of each metrics table in the scratch folder, then publishes the complete files.
 */
public final class MetricsWriter implements PartWriter<TrackResult> {
  private final Run run;
  private final Scratch scratch;
  private final TableWriter<TrackRow> tracks;
  private final TableWriter<StemRow> stems;
  private final RunTotals totals = new RunTotals();

  public MetricsWriter(Run run) throws IOException {
    this.run = run;
    this.scratch = run.policy().newScratch();
    this.tracks = Table.TRACKS.create(local(Table.TRACKS));
    this.stems = Table.STEMS.create(local(Table.STEMS));
  }

  @Override
  public void add(TrackResult result) throws IOException {
    tracks.write(result.track());
    for (StemRow stem : result.stems()) {
      stems.write(stem);
    }
    totals.count(result);
  }

  @Override
  public RunTotals publish() throws IOException {
    try (scratch) {
      tracks.close();
      stems.close();
      String name = "part-" + UUID.randomUUID() + ".parquet";
      for (Table<?> table : List.of(Table.STEMS, Table.TRACKS)) {
        run.store(local(table), run.output().table(table.name(), run.id()).resolve(name));
      }
      totals.parts.add(name);
      return totals;
    }
  }

  @Override
  public void close() throws IOException {
    try (scratch;
        stems) {
      tracks.close();
    }
  }

  private Path local(Table<?> table) {
    return scratch.folder().resolve(table.name());
  }
}
