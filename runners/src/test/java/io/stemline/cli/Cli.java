package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Stream;

/** One command, run in this JVM, and the tables that it wrote. */
record Cli(int status, String out, String err) {
  static Cli run(Object... words) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    String[] args = flat(List.of(words)).toArray(String[]::new);
    int status = Main.run(new PrintWriter(out), new PrintWriter(err), args);
    return new Cli(status, out.toString(), err.toString());
  }

  private static Stream<String> flat(Object word) {
    return word instanceof List<?> list
        ? list.stream().flatMap(Cli::flat)
        : Stream.of(word.toString());
  }

  Cli expect(int expected) {
    assertThat(status).as("exit status, after%n%s%s", err, out).isEqualTo(expected);
    return this;
  }

  JsonNode json() throws IOException {
    return Json.MAPPER.readTree(out);
  }

  /** The rows of a query on the latest run's {@code tracks} and {@code stems}, joined by bars. */
  static List<String> query(Path output, String sql) throws SQLException {
    try (Connection db = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = db.createStatement()) {
      for (String table : List.of("tracks", "stems")) {
        statement.execute(
            "CREATE VIEW all_%s AS FROM '%s/metrics/%s/*/*.parquet'"
                .formatted(table, output, table));
        statement.execute(
            "CREATE VIEW %s AS FROM all_%s WHERE run_id = (SELECT max(run_id) FROM all_tracks)"
                .formatted(table, table));
      }
      List<String> rows = new ArrayList<>();
      try (ResultSet result = statement.executeQuery(sql)) {
        while (result.next()) {
          StringJoiner row = new StringJoiner("|");
          for (int i = 1; i <= result.getMetaData().getColumnCount(); i++) {
            row.add(result.getString(i));
          }
          rows.add(row.toString());
        }
      }
      return rows;
    }
  }

  /** The hash of every stem below an output, by its path. */
  static Map<String, String> stemHashes(Path output) throws IOException {
    Map<String, String> hashes = new TreeMap<>();
    try (Stream<Path> files = Files.walk(output.resolve("stems"))) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        if (!file.endsWith("_stemline.json")) {
          hashes.put(output.relativize(file).toString(), Sha256.of(file));
        }
      }
    }
    return hashes;
  }
}
