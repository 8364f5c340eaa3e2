package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.core.serialization.Json;
import io.stemline.job.prune.OrphanReport;
import io.stemline.testing.Shared;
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
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The runs are written directly, so that no job has to run. */
class ExportTest {
  private static final Path RELEASED = Shared.inRepository("runners/src/test/releases/0.1.0/out");

  @TempDir Path folder;
  private Path out;

  @BeforeEach
  void chooseOutput() {
    out = folder.resolve("out");
  }

  /** Each track is "ID STATUS" or "ID failed CODE". Stems are recorded below /old/{@code runId}. */
  private void run(String runId, String model, Map<String, Object> keys, String... tracks)
      throws Exception {
    ObjectNode run =
        (ObjectNode)
            Json.MAPPER.readTree(RELEASED.resolve("runs/20261220T011309Z-410ba4e.json").toFile());
    run.put("run_id", runId).put("output", "/old/" + runId);
    ((ObjectNode) run.at("/models/0")).put("id", model);
    keys.forEach(run::putPOJO);
    Path runs = Files.createDirectories(out.resolve("runs"));
    Files.writeString(runs.resolve(runId + ".json"), Json.pretty(run));
    String rows =
        """
        SELECT '%s' AS run_id, '%s' AS model_id, word[1] AS track_id, word[2] AS status, word[3] AS error_code
        FROM (SELECT split(unnest(['%s']), ' ') AS word)
        """
            .formatted(runId, model, String.join("', '", tracks));
    table("tracks", runId, rows);
    table(
        "stems",
        runId,
        """
        SELECT run_id, model_id, track_id, 'low' AS stem, -12.5::DOUBLE AS rms_db,
          '/old/' || run_id || '/' || track_id || run_id || '.wav' AS uri
        FROM (%s) WHERE status <> 'failed'
        """
            .formatted(rows));
  }

  private void table(String name, String runId, String rows) throws Exception {
    Path table = Files.createDirectories(out.resolve("metrics/" + name + "/run=" + runId));
    query("COPY (%s) TO '%s/part.parquet'".formatted(rows, table));
  }

  private static List<String> query(String sql) throws SQLException {
    List<String> values = new ArrayList<>();
    try (Connection db = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = db.createStatement()) {
      if (statement.execute(sql)) {
        try (ResultSet rows = statement.getResultSet()) {
          while (rows.next()) {
            values.add(rows.getString(1));
          }
        }
      }
    }
    return values;
  }

  private List<String> export(Path output, String columns, Object... options) throws SQLException {
    Path file = folder.resolve("state.parquet");
    Cli.run("report", output, "--export", file, List.of(options)).expect(0);
    return query("SELECT concat_ws(' ', %s) FROM '%s'".formatted(columns, file));
  }

  @Test
  void aMovedOutputOfTheFirstReleaseHasItsPresentPaths() throws SQLException {
    String root = RELEASED.toAbsolutePath().normalize().toString();

    assertThat(export(RELEASED, "status, stem, uri, error_code"))
        .containsExactly(
            "failed INPUT_NOT_FOUND",
            "ok high " + root + "/stems/tiny/song/high.flac",
            "ok low " + root + "/stems/tiny/song/low.flac");
    assertThat(
            query(
                "SELECT decode(value) FROM parquet_kv_metadata('%s/state.parquet') WHERE key = 'stemline.format_version'"
                    .formatted(folder)))
        .containsExactly("1");
  }

  @Test
  void eachTrackHasItsLatestRowsUnlessItWasPruned() throws Exception {
    run("1", "m", Map.of(), "back ok", "gone ok", "kept ok", "lost failed TIMEOUT", "new ok");
    run("2", "n", Map.of(), "gone ok");
    run("3", "m", Map.of(), "fixed failed TIMEOUT", "new skipped", "new failed DUPLICATE_ID");
    table("removed", "4", "SELECT '4' run_id, 'm' model_id, unnest(['gone', 'back']) track_id");
    run("5", "m", Map.of("limit", 2), "back ok", "fixed ok");
    run("6", "m", Map.of("inputs", List.of("/other")), "other failed TIMEOUT");

    assertThat(export(out, "model_id, track_id, status, path, error_code"))
        .containsExactly(
            "m back ok back5.wav",
            "m fixed ok fixed5.wav",
            "m kept ok kept1.wav",
            "m new ok new3.wav",
            "m new failed DUPLICATE_ID",
            "m other failed TIMEOUT",
            "n gone ok gone2.wav");
    assertThat(export(out, "uri", "--model=n")).containsExactly(out + "/gone2.wav");
  }

  @Test
  void runsBeforeOneThatCoversTheOutputAreNotRead() throws Exception {
    OrphanReport none = new OrphanReport(true, false, 0, 0, Map.of(), List.of(), null);
    run("1", "m", Map.of(), "a ok");
    Files.writeString(out.resolve("metrics/tracks/run=1/part.parquet"), "damaged");
    run("2", "m", Map.of("orphans", none), "a skipped", "b ok");
    run("3", "m", Map.of("orphans", none, "options", List.of("--exclude=b")), "a skipped");

    assertThat(export(out, "path")).containsExactly("a3.wav", "b2.wav");
  }

  @Test
  void textInACsvIsNoFormulaAndNegativeNumbersStayNumbers() throws Exception {
    run("1", "m", Map.of(), "\t=1 ok", "+1 ok", "-1 ok", "=1 ok", "@a ok", "a,\"b-c ok", "a;=1 ok");
    Files.writeString(Files.createDirectory(out.resolve("_work")).resolve("owner"), "2");
    Path csv = folder.resolve("state.CSV");

    Cli cli = Cli.run("report", out, "--export", csv).expect(0);

    String rows = " FROM read_csv('%s', all_varchar = true)".formatted(csv);
    assertThat(query("SELECT track_id" + rows))
        .containsExactly("'\t=1", "'+1", "'-1", "'=1", "'@a", "a,\"b-c", "a;'=1");
    assertThat(query("SELECT rms_db" + rows)).containsOnly("-12.5");
    assertThat(cli.err()).contains("Run 2 in", "has not finished", "stems: 7");
  }

  @Test
  void anExportThatCannotBeRightIsRefused() {
    Path csv = folder.resolve("a.csv");
    Map.of(
            List.of("--export", folder.resolve("a.xlsx")), "must end in .parquet or .csv",
            List.of("--export", csv, "--run=1"), "cannot be used with --run",
            List.of("--export", csv, "--model=x"), "these runs have [tiny]",
            List.of("--export=~nobody/a.csv"), "~USER is not expanded")
        .forEach(
            (options, message) ->
                assertThat(Cli.run("report", RELEASED, options).expect(2).err()).contains(message));
    assertThat(Cli.run("report", out, "--export", out.resolve("metrics/a.csv")).expect(2).err())
        .contains("the output's own tables");
    assertThat(folder).isEmptyDirectory();
  }
}
