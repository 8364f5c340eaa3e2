package io.stemline.report;

import io.stemline.core.parquet.Table;
import io.stemline.core.serialization.FormatVersion;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Makes stored tables readable for DuckDB. It treats paths as globs, and needs an extension for S3,
 * so the files are first linked or copied into scratch space.
 */
final class TableFiles {
  /** Reads the files of the pattern that is bound to its parameter. */
  static final String READ = "read_parquet(?, union_by_name = true, hive_partitioning = false)";

  private record Version(int version) {}

  private final Database database;
  private final Storage storage;
  private final Path scratch;
  private final Map<Location, Path> folders = new HashMap<>();

  TableFiles(Database database, Storage storage, Path scratch) {
    this.database = database;
    this.storage = storage;
    this.scratch = scratch;
  }

  /** Returns a glob pattern for all Parquet files in a local folder. */
  static String glob(Path folder) {
    return glob(folder, "*.parquet");
  }

  static String glob(Path folder, String names) {
    return folder.toString().replaceAll("[*?\\[]", "[$0]") + "/" + names;
  }

  /** Returns a glob pattern for the files of a table that must exist. */
  String pattern(Location table) throws IOException {
    return find(table).orElseThrow(() -> new IOException(table + " contains no Parquet file"));
  }

  /** Returns a glob pattern for the files at any depth below {@code table}, if there are any. */
  Optional<String> find(Location table) throws IOException {
    Path known = folders.get(table);
    if (known != null) {
      return Optional.of(glob(known));
    }
    List<Location> files = Retries.STANDARD.call(() -> list(table));
    if (files.isEmpty()) {
      return Optional.empty();
    }
    Path folder = Files.createTempDirectory(scratch, "table-");
    for (int i = 0; i < files.size(); i++) {
      linkOrCopy(files.get(i), folder.resolve(i + ".parquet"));
    }
    String sql =
        """
        SELECT coalesce(max(try_cast(decode(value) AS INTEGER)), 1) AS version
        FROM parquet_kv_metadata(?) WHERE key = encode(?)
        """;
    int version =
        database.query(Version.class, sql, glob(folder), Table.VERSION_KEY).get(0).version();
    FormatVersion.requireKnown(version, Table.VERSION, table);
    folders.put(table, folder);
    return Optional.of(glob(folder));
  }

  /** Frees the scratch space of all tables. Their patterns are no longer valid. */
  void clear() throws IOException {
    for (Path folder : folders.values()) {
      try (Stream<Path> files = Files.list(folder)) {
        for (Path file : files.toList()) {
          Files.delete(file);
        }
      }
      Files.delete(folder);
    }
    folders.clear();
  }

  private List<Location> list(Location table) throws IOException {
    List<Location> files = new ArrayList<>();
    storage.listBelow(table, file -> files.add(file.location()));
    files.removeIf(file -> !file.name().matches("(?s)[^._].*\\.parquet"));
    return files;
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
