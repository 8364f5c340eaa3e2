package io.stemline.report;

import io.stemline.catalog.names.StemNames;
import io.stemline.core.error.Exceptions;
import io.stemline.core.error.JobException;
import io.stemline.core.parquet.Table;
import io.stemline.core.serialization.FormatVersion;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.summary.RunFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Loads the columns that a report needs from the runs' Parquet files into DuckDB. */
final class TableLoader {
  /** Excludes the two kinds of failed row that can have the same ID as a finished track. */
  private static final String HAS_UNIQUE_ID =
      "coalesce(error_code, '') NOT IN ('DUPLICATE_ID', 'BAD_MANIFEST_ROW')";

  private static final String FILES =
      "read_parquet(?, union_by_name = true, hive_partitioning = false)";

  private record Version(int version) {}

  private record Names(String model, List<String> names) {}

  private final Database database;
  private final Storage storage;
  private final Path scratch;
  private final Map<Location, String> patterns = new HashMap<>();

  TableLoader(Database database, Storage storage, Path scratch) {
    this.database = database;
    this.storage = storage;
    this.scratch = scratch;
  }

  /** Creates the tables {@code <prefix>tracks} and {@code <prefix>stems}. */
  void load(String prefix, List<ModelResults> entries) throws IOException {
    database.execute(
        """
        CREATE TABLE %stracks (
          model VARCHAR, layer INTEGER, run_id VARCHAR, track_id VARCHAR, failed BOOLEAN, error_code VARCHAR,
          error_message VARCHAR, warnings VARCHAR[], duration_s DOUBLE, wall_time_s DOUBLE)
        """
            .formatted(prefix));
    database.execute(
        """
        CREATE TABLE %sstems (
          model VARCHAR, track_id VARCHAR, stem VARCHAR, rms_db DOUBLE, energy_share DOUBLE,
          clipped_samples BIGINT, sdr_median DOUBLE, isr_median DOUBLE, sir_median DOUBLE,
          sar_median DOUBLE, sdr DOUBLE, si_sdr DOUBLE)
        """
            .formatted(prefix));
    for (ModelResults entry : entries) {
      for (int layer = 0; layer < entry.runs().size(); layer++) {
        try {
          insert(prefix, entry, layer);
        } catch (IOException e) {
          String runId = entry.runs().get(layer).runId();
          String reason = Exceptions.describe(Exceptions.rootCause(e));
          throw new JobException(
              "Cannot read the tables of run %s in %s: %s."
                  .formatted(runId, entry.output().root(), reason),
              e);
        }
      }
    }
    canonicalizeStemNames(prefix + "stems");
  }

  /**
   * Inserts one run's rows, except tracks that a later run also has and failures that a later run
   * retried. {@code layer} is the run's index, from 0 for the newest.
   */
  private void insert(String prefix, ModelResults entry, int layer) throws IOException {
    RunFile run = entry.runs().get(layer);
    String runId = run.runId();
    boolean retried =
        entry.runs().stream()
            .anyMatch(
                later -> runId.equals(later.retryFailed()) && later.inputs().equals(run.inputs()));
    database.execute(
        """
        INSERT INTO %1$stracks
        SELECT ?, ?, run_id, track_id, status = 'failed', error_code, error_message, warnings,
          duration_s, wall_time_s
        FROM %2$s ANTI JOIN (FROM %1$stracks WHERE model = ? AND %3$s) USING (track_id)
          ANTI JOIN (FROM %1$stracks WHERE model = ?) USING (track_id, error_code)
        WHERE model_id = ? AND NOT (? AND status = 'failed')
        """
            .formatted(prefix, FILES, HAS_UNIQUE_ID),
        entry.label(),
        layer,
        pattern(entry.output().table(Table.TRACKS.name(), runId)),
        entry.label(),
        entry.label(),
        entry.modelId(),
        retried);
    database.execute(
        """
        INSERT INTO %1$sstems
        SELECT ?, track_id, stem, rms_db, energy_share, clipped_samples, sdr_median, isr_median,
          sir_median, sar_median, sdr, si_sdr
        FROM %2$s ANTI JOIN (FROM %1$stracks WHERE model = ? AND layer < ? AND %3$s) USING (track_id)
        WHERE model_id = ?
        """
            .formatted(prefix, FILES, HAS_UNIQUE_ID),
        entry.label(),
        pattern(entry.output().table(Table.STEMS.name(), runId)),
        entry.label(),
        layer,
        entry.modelId());
  }

  /**
   * Renames stems to their canonical names, so that one model's {@code instrumental} is compared
   * with another model's {@code accompaniment}.
   */
  private void canonicalizeStemNames(String table) throws IOException {
    String sql =
        "SELECT model, list(DISTINCT stem) AS names FROM %s GROUP BY model".formatted(table);
    for (Names model : database.query(Names.class, sql)) {
      List<String> canonicalNames = model.names().stream().map(StemNames::canonicalName).toList();
      for (String name : model.names()) {
        String canonical = StemNames.canonicalName(name);
        if (!canonical.equals(name) && Collections.frequency(canonicalNames, canonical) == 1) {
          String update = "UPDATE %s SET stem = ? WHERE model = ? AND stem = ?".formatted(table);
          database.execute(update, canonical, model.model(), name);
        }
      }
    }
  }

  /**
   * Returns a glob pattern for a table's files. DuckDB treats paths as globs, and needs an
   * extension for S3, so the files are first linked or copied into scratch space.
   */
  private String pattern(Location table) throws IOException {
    String known = patterns.get(table);
    if (known != null) {
      return known;
    }
    Path folder = Files.createDirectory(scratch.resolve("table-" + patterns.size()));
    int count = 0;
    for (StoredFile file : Retries.STANDARD.call(() -> storage.files(table))) {
      if (file.location().name().matches("(?s)[^._].*\\.parquet")) {
        linkOrCopy(file.location(), folder.resolve(count++ + ".parquet"));
      }
    }
    if (count == 0) {
      throw new IOException(table + " contains no Parquet file");
    }
    String pattern = folder.toString().replaceAll("[*?\\[]", "[$0]") + "/*.parquet";
    String sql =
        """
        SELECT coalesce(max(try_cast(decode(value) AS INTEGER)), 1) AS version
        FROM parquet_kv_metadata(?) WHERE key = encode(?)
        """;
    int version = database.query(Version.class, sql, pattern, Table.VERSION_KEY).get(0).version();
    FormatVersion.requireKnown(version, Table.VERSION, table);
    patterns.put(table, pattern);
    return pattern;
  }

  private void linkOrCopy(Location file, Path to) throws IOException {
    if (file.isLocal()) {
      Files.createSymbolicLink(to, file.toPath());
      return;
    }
    Retries.STANDARD.run(
        () -> {
          try (InputStream in = Channels.newInputStream(storage.open(file))) {
            Files.copy(in, to, StandardCopyOption.REPLACE_EXISTING);
          }
        });
  }
}
