package io.stemline.report;

import io.stemline.core.error.Exceptions;
import io.stemline.core.error.JobException;
import io.stemline.core.parquet.Table;
import io.stemline.core.storage.Location;
import io.stemline.job.output.OutputLayout;
import io.stemline.job.prune.OrphanReport;
import io.stemline.job.summary.RunFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Finds the latest rows of each track in an output, and writes them to Parquet files in scratch
 * space. Only the tracks' IDs are kept in the database.
 */
final class CurrentState {
  /** Tells a track's own row from the failed rows that can have the same ID. */
  private static final String CLASH =
      "CASE WHEN %s THEN '' ELSE error_code END".formatted(TableLoader.HAS_UNIQUE_ID);

  /** A run's tracks of one model that no later run has a row for, or has pruned. */
  private static final String LATEST_TRACKS =
      """
      SELECT * FROM (SELECT *, %s AS clash FROM (FROM no_tracks UNION ALL BY NAME FROM %s)) AS track
        ANTI JOIN seen USING (model_id, track_id, clash)
        ANTI JOIN removed ON removed.model_id = track.model_id AND removed.track_id = track.track_id
          AND removed.run_id > track.run_id
      WHERE track.model_id = ? AND NOT (? AND status = 'failed')
      """
          .formatted(CLASH, TableFiles.READ);

  /** The export's columns. A stem's path is relative to where the output was during its run. */
  private static final String ROWS =
      """
      SELECT given.output, track.model_id, track.track_id, stem.stem,
        CASE WHEN status = 'failed' THEN 'failed' ELSE 'ok' END AS status,
        CASE WHEN starts_with(stem.uri, given.old_root)
          THEN given.root || stem.uri[length(given.old_root) + 1:] ELSE stem.uri END AS uri,
        CASE WHEN starts_with(stem.uri, given.old_root)
          THEN stem.uri[length(given.old_root) + 1:] END AS path,
        stem.* EXCLUDE (run_id, track_id, model_id, stem, uri),
        sample_rate AS input_sample_rate, channels AS input_channels,
        track.* EXCLUDE (track_id, model_id, status, sample_rate, channels, frames, duration_s, rtf,
          attempts, wall_time_s, decode_s, infer_s, encode_s, device, host, worker, clash)
      FROM (%s) AS track
        LEFT JOIN (FROM no_stems UNION ALL BY NAME FROM %s) AS stem
          ON stem.model_id = track.model_id AND stem.track_id = track.track_id
            AND stem.run_id = CASE WHEN status <> 'failed' THEN track.run_id END
        CROSS JOIN (SELECT ?::VARCHAR AS output, ?::VARCHAR AS root, ?::VARCHAR AS old_root) AS given
      """;

  private record Count(long count) {}

  private final Database database;
  private final TableFiles files;
  private final Path parts;
  private int partCount;

  CurrentState(Database database, TableFiles files, Path scratch) throws IOException {
    this.database = database;
    this.files = files;
    this.parts = Files.createTempDirectory(scratch, "state-");
    // These empty tables supply the columns that earlier releases did not write.
    for (Table<?> table : List.of(Table.TRACKS, Table.STEMS)) {
      Path empty = parts.resolve(table.name());
      table.create(empty).close();
      database.execute(
          "CREATE TABLE no_%s AS FROM %s".formatted(table.name(), TableFiles.READ),
          TableFiles.glob(parts, table.name()));
    }
    writePart(ROWS.formatted("SELECT *, '' AS clash FROM no_tracks", "no_stems"), "", "", "");
  }

  /** The glob pattern of the files with all rows that were added. */
  String pattern() {
    return TableFiles.glob(parts);
  }

  /** Adds the tracks of one model. {@code runs} are that model's runs, newest first. */
  void add(OutputLayout output, String model, List<RunFile> runs) throws IOException {
    database.execute(
        "CREATE OR REPLACE TABLE seen (model_id VARCHAR, track_id VARCHAR, clash VARCHAR)");
    loadRemoved(output);
    List<RunFile> later = new ArrayList<>();
    for (RunFile run : runs) {
      try {
        addRun(output, model, run, later.stream().anyMatch(each -> replacesFailures(each, run)));
      } catch (IOException e) {
        throw new JobException(
            "Cannot export the tables of run %s in %s: %s."
                .formatted(
                    run.runId(), output.root(), Exceptions.describe(Exceptions.rootCause(e))),
            e);
      }
      files.clear();
      if (coversOutput(run, model)) {
        return;
      }
      later.add(run);
    }
  }

  /** Whether a run has a row for every stored track, so that earlier runs need not be read. */
  private static boolean coversOutput(RunFile run, String model) {
    OrphanReport orphans = run.orphans();
    // An excluded track keeps its stems, but is not counted as an orphan.
    return isWhole(run)
        && orphans != null
        && orphans.counted()
        && orphans.remainingByModel().getOrDefault(model, 0L) == 0
        && run.options().stream().noneMatch(option -> option.startsWith("--exclude="));
  }

  private static boolean isWhole(RunFile run) {
    return run.limit() == null && run.retryFailed() == null;
  }

  /** Whether an input that failed in {@code run} has a row in {@code later} or left the catalog. */
  private static boolean replacesFailures(RunFile later, RunFile run) {
    return later.inputs().equals(run.inputs())
        && (isWhole(later) || run.runId().equals(later.retryFailed()));
  }

  private void loadRemoved(OutputLayout output) throws IOException {
    database.execute(
        "CREATE OR REPLACE TABLE removed (model_id VARCHAR, track_id VARCHAR, run_id VARCHAR)");
    // A run records a removal before it deletes the files, so unfinished runs count too.
    Optional<String> removed = files.find(output.table(Table.REMOVED.name(), "any").parent());
    if (removed.isPresent()) {
      database.execute(
          "INSERT INTO removed SELECT model_id, track_id, run_id FROM " + TableFiles.READ,
          removed.get());
    }
  }

  private void addRun(OutputLayout output, String model, RunFile run, boolean withoutFailures)
      throws IOException {
    String tracks = files.pattern(output.table(Table.TRACKS.name(), run.runId()));
    String count = "SELECT count(*) AS count FROM (%s)".formatted(LATEST_TRACKS);
    if (database.query(Count.class, count, tracks, model, withoutFailures).get(0).count() == 0) {
      return;
    }
    String part =
        writePart(
            ROWS.formatted(LATEST_TRACKS, TableFiles.READ),
            tracks,
            model,
            withoutFailures,
            files.pattern(output.table(Table.STEMS.name(), run.runId())),
            output.root().uri(),
            output.root().resolve("").uri(),
            new Location(run.output()).resolve("").uri());
    database.execute(
        "INSERT INTO seen SELECT DISTINCT model_id, track_id, %s FROM %s"
            .formatted(CLASH, TableFiles.READ),
        part);
  }

  /** Stores a query's rows, and returns the pattern of their file. */
  private String writePart(String query, Object... values) throws IOException {
    String name = partCount++ + ".parquet";
    database.copy(query, parts.resolve(name), "FORMAT parquet, ROW_GROUP_SIZE 32768", values);
    return TableFiles.glob(parts, name);
  }
}
