package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.core.serialization.Sha256;
import io.stemline.separation.engine.SharedEngines;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Signals;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The whole job on embedded Flink, with a tiny model. */
class SeparateOnFlinkTest {
  private static final int TRACKS = 12;

  @TempDir static Path folder;
  private static Path model;
  private static Path catalog;
  private static Path output;
  private static long loads;
  private static Cli first;

  @BeforeAll
  static void separateAtParallelismFour() throws IOException {
    model = TinyModels.bands(folder.resolve("model"));
    catalog = folder.resolve("catalog");
    output = folder.resolve("four");
    for (int i = 0; i < TRACKS; i++) {
      AudioFiles.write(catalog.resolve("t" + i + ".wav"), tone(i), TinyModels.RATE);
    }
    Files.writeString(catalog.resolve("notes.mp3"), "This is no audio.\n".repeat(20));
    Files.writeString(catalog.resolve("cover.jpg"), "A picture.");
    long before = SharedEngines.loads();
    first = Cli.run("separate", catalog, "-o", output, "-n", model, "--parallelism=4", "--json");
    loads = SharedEngines.loads() - before;
  }

  @Test
  void theModelIsLoadedOnceAndTheWorkReachesEverySubtask() throws SQLException {
    assertThat(loads).isEqualTo(1);
    assertThat(
            Cli.query(output, "SELECT DISTINCT worker FROM tracks WHERE status = 'ok' ORDER BY 1"))
        .containsExactly("0", "1", "2", "3");
  }

  @Test
  void wideRowsFitThroughTheShufflesAndEachSubtaskStillWritesOnePart() throws Exception {
    Path wide = folder.resolve("wide");
    String lyrics = "la".repeat(50_000);
    List<String> rows = IntStream.range(0, 200).mapToObj(i -> i + ".wav," + lyrics).toList();
    Path manifest =
        Files.writeString(folder.resolve("wide.csv"), "uri,lyrics\n" + String.join("\n", rows));

    Cli.run("separate", manifest, "-o", wide, "-n", model, "--parallelism=1").expect(3);

    String parts = "read_parquet('" + wide + "/metrics/tracks/*/*.parquet', filename = true)";
    assertThat(
            Cli.query(
                wide,
                "SELECT count(*), min(length(labels['lyrics'])), count(DISTINCT filename) < 4 FROM "
                    + parts))
        .containsExactly("200|100000|true");
  }

  @Test
  void eachOutputHoldsItsOwnTrack() throws IOException {
    for (int i = 0; i < TRACKS; i++) {
      float[][] low = AudioFiles.read(output.resolve("stems/tiny/t" + i + "/low.wav")).samples();
      assertThat(Signals.snrDb(tone(i), low)).isGreaterThan(35);
    }
  }

  @Test
  void theStemsBytesAreTheSameAtParallelismOne() throws IOException {
    Path one = folder.resolve("one");

    Cli.run("separate", catalog, "-o", one, "-n", model, "--parallelism=1", "--max-failures=1")
        .expect(0);

    assertThat(Cli.stemHashes(one)).hasSize(2 * TRACKS).isEqualTo(Cli.stemHashes(output));
  }

  @Test
  void oneFileGivesTheSameStemsAndRowsWithoutFlink() throws Exception {
    Path alone = folder.resolve("alone");
    List<Object> words = List.of("separate", "-o", alone, "-n", model, "--json");
    JsonNode run = Cli.run(words, catalog.resolve("t3.wav")).expect(0).json();
    assertThat(run.at("/throughput/workers").asInt()).isEqualTo(1);
    assertThat(run.at("/throughput/start_s").asDouble())
        .isBetween(0.0, run.at("/throughput/wall_time_s").asDouble());
    String stems = "SELECT stem, sha256, frames, lufs FROM stems WHERE track_id = 't3' ORDER BY 1";
    assertThat(Cli.query(alone, stems)).hasSize(2).isEqualTo(Cli.query(output, stems));

    assertThat(Cli.run(words, catalog.resolve("t3.wav")).json().at("/counts/skipped").asInt())
        .isEqualTo(1);
    assertThat(
            Cli.run(words, catalog.resolve("notes.mp3"))
                .expect(3)
                .json()
                .at("/errors/NOT_AUDIO")
                .asInt())
        .isEqualTo(1);
  }

  @Test
  void aBadInputGetsAFailedRowAndExitStatusThree() throws Exception {
    JsonNode summary = first.expect(3).json();

    assertThat(summary.at("/counts/ok").asInt()).isEqualTo(TRACKS);
    assertThat(summary.at("/counts/passed_over").asInt()).isEqualTo(1);
    assertThat(summary.at("/errors/NOT_AUDIO").asInt()).isEqualTo(1);
    assertThat(output.resolve("runs/" + summary.get("run_id").asText() + ".json"))
        .hasContent(first.out());
    assertThat(
            Cli.query(
                output,
                "SELECT track_id, error_code, retryable FROM tracks WHERE status = 'failed'"))
        .containsExactly("notes|NOT_AUDIO|false");
  }

  @Test
  void theStemsTableDescribesTheFiles() throws Exception {
    Path stem = output.resolve("stems/tiny/t0/low.wav");

    assertThat(
            Cli.query(
                output,
                "SELECT uri, bytes, sha256, frames, gain, round(rms_db), round(energy_share, 2)"
                    + " FROM stems WHERE track_id = 't0' AND stem = 'low'"))
        .containsExactly(
            stem + "|" + Files.size(stem) + "|" + Sha256.of(stem) + "|9000|1.0|-9.0|1.0");
  }

  private static float[][] tone(int track) {
    return Signals.tone(2, 9000 + 1000 * track, TinyModels.RATE, 100 + 40 * track, 0.5);
  }
}
