package io.stemline.run;

import io.stemline.storage.Location;
import io.stemline.storage.Retries;
import io.stemline.storage.Scratch;
import io.stemline.storage.Storage;
import io.stemline.table.StemRow;
import io.stemline.table.Table;
import io.stemline.table.TableWriter;
import io.stemline.table.TrackRow;
import io.stemline.track.RunSpec;
import io.stemline.track.TrackResult;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;

/** One file of each metrics table, filled in scratch space and then put in place whole. */
public final class MetricsPart implements Closeable {
  private final RunSpec run;
  private final Scratch scratch;
  private final TableWriter<TrackRow> tracks;
  private final TableWriter<StemRow> stems;
  private final Tally tally = new Tally();

  public MetricsPart(RunSpec run) throws IOException {
    this.run = run;
    this.scratch = run.policy().newScratch();
    this.tracks = Table.TRACKS.create(local(Table.TRACKS));
    this.stems = Table.STEMS.create(local(Table.STEMS));
  }

  public void add(TrackResult result) throws IOException {
    tracks.write(result.track());
    for (StemRow stem : result.stems()) {
      stems.write(stem);
    }
    tally.count(result.track());
  }

  public long rows() {
    return tally.inputs();
  }

  /** Puts both files in the output, under a name that no other attempt has, and closes the part. */
  public Tally publish() throws IOException {
    try (scratch) {
      tracks.close();
      stems.close();
      String name = "part-" + UUID.randomUUID() + ".parquet";
      Storage storage = run.storage().open();
      for (Table<?> table : List.of(Table.STEMS, Table.TRACKS)) {
        Location target = run.output().table(table.name(), run.runId()).resolve(name);
        try {
          Retries.STANDARD.call(() -> storage.put(local(table), target));
        } catch (IOException e) {
          throw run.output().unwritable(e);
        }
      }
      tally.parts.add(name);
      return tally;
    }
  }

  /** Discards the part. */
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
