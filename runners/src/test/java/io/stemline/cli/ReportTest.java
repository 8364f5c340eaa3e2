package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.Location;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.S3Server;
import io.stemline.testing.Shared;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Two runs of another tool, the second worse, and one of a model. Their scores are known. */
class ReportTest {
  private static final String ODD_NAME = "<!--<script>'; DROP TABLE stems; --";

  private static Workspace space;
  private static String firstRun;

  @BeforeAll
  static void runTwice(@TempDir Path folder) throws Exception {
    space = Workspace.at(folder.resolve("a [b]* 'c'"));
    Multitrack tracks = new Multitrack(space);
    Map<String, Integer> sdrDb = Map.of("a", 12, "b", 10, ODD_NAME, 2);
    for (String name : sdrDb.keySet()) {
      tracks.add(name);
      tracks.estimate("peer/" + name, sdrDb.get(name));
    }
    Path peer = space.root().resolve("peer");
    firstRun = tracks.evaluate("--estimates", peer).expect(0).json().get("run_id").asText();
    tracks.estimate("peer/b", 6);
    Files.writeString(
        Files.createDirectory(space.in().resolve("broken")).resolve("low.wav"), "text");
    for (String name : List.of("a", "b")) {
      tracks.write(
          "in/" + name + "/mixture.wav", Signals.sum(Multitrack.low(0.2), Multitrack.high(0.2)));
      Files.writeString(space.in().resolve(name).resolve("drums.wav"), "text");
    }
    tracks.evaluate("--estimates", peer, "-n", space.model()).expect(3);
  }

  private static Cli report(Object... arguments) {
    return Cli.run("report", space.out(), List.of(arguments));
  }

  @Test
  void theLeaderboardHasEachModelsLatestMedianAndItsWorstTrack() throws IOException {
    JsonNode report = report("--json").expect(0).json();

    assertThat(report.get("leaderboard").findValuesAsText("model"))
        .containsExactly("tiny", "estimates-peer", "tiny", "estimates-peer");
    assertThat(report.at("/leaderboard/1/sdr_median").asDouble()).isCloseTo(6, within(1e-3));
    assertThat(report.at("/leaderboard/1/sdr").asDouble()).isCloseTo(20 / 3.0, within(1e-3));
    assertThat(report.at("/worst/0/track_id").asText()).isEqualTo(ODD_NAME);
    assertThat(report.at("/failures/0/remedy").asText())
        .isEqualTo(ErrorCode.BAD_REFERENCE.remedy());
    assertThat(report("--run", firstRun).expect(0).out())
        .containsPattern("low +estimates-peer +3 +10.00");
  }

  @Test
  void everyScoreIsDefinedAndMarkedWithItsBetterDirection() {
    String text = report().expect(0).out();

    assertThat(text).contains("(+) higher is better, (-) lower is better", "rtf(-)", "failed(-)");
    for (String score : List.of("SDR", "ISR", "SIR", "SAR", "Whole SDR", "SI-SDR")) {
      assertThat(text)
          .contains("  " + score + "(+)")
          .containsPattern("(?m)^  " + score + "  +\\w.+[.]$");
    }
  }

  @Test
  void warningsAboutReferencesAreCountedByKindForTheLatestRun() throws IOException {
    List<JsonNode> leftOut = new ArrayList<>();
    for (JsonNode group : report("--json", "--model=estimates-peer").json().get("warnings")) {
      if (group.get("example").asText().contains("drums.wav")) {
        leftOut.add(group);
      }
    }

    assertThat(leftOut).hasSize(1);
    assertThat(leftOut.get(0).get("tracks").asInt()).isEqualTo(2);
    assertThat(report().out()).containsPattern("estimates-peer +2 +a: the reference .*a/drums.wav");
    assertThat(report("--run", firstRun).out()).doesNotContain("drums.wav");
  }

  @Test
  void driftCountsTheTracksWhoseLevelMoved() throws IOException {
    JsonNode drift = report("--json").expect(0).json().get("drift");

    assertThat(drift.findValuesAsText("moved")).containsExactly("1", "1");
    assertThat(drift.findValuesAsText("since")).containsOnly(firstRun);
  }

  @Test
  void thePickIsTheBestThatFitsTheBudget() {
    assertThat(report("--pick=low", "--max-rtf=1000").expect(0).out())
        .contains("is tiny, with an SDR")
        .doesNotContain("not scored on the same tracks");
    assertThat(report("--pick=low", "--max-rtf=1e-9").expect(0).out())
        .contains("No model for low fits");
    assertThat(report("--pick=oboe").expect(2).err())
        .contains("the stems with scores are high, low");
  }

  @Test
  void thePickWarnsOfModelsScoredOnEquallyManyButDifferentTracks(@TempDir Path folder)
      throws IOException {
    List<Path> outputs = new ArrayList<>();
    for (String name : List.of("a", "b")) {
      Workspace own = Workspace.at(folder.resolve(name));
      Multitrack tracks = new Multitrack(own);
      tracks.add(name);
      tracks.estimate("peer/" + name, 10);
      tracks.evaluate("--estimates", own.root().resolve("peer")).expect(0);
      outputs.add(own.out());
    }

    assertThat(Cli.run("report", outputs, "--pick=low").expect(0).out())
        .contains("The models were not scored on the same tracks.");
  }

  @ParameterizedTest
  @CsvSource({
    "--min-sdr low=5.9, 0",
    "--min-sdr low=6.1, 4",
    "--min-sdr low=6.1 --model tiny, 0",
    "--min-sdr vocals=-99, 4",
    "--min-sdr low, 2",
    "--baseline FIRST, 4",
    "--baseline FIRST --tolerance 3.9, 4",
    "--baseline FIRST --tolerance 4.1, 0",
    "--baseline FIRST --model tiny, 0",
    "--baseline FIRST --run FIRST, 2",
    "--baseline nothing, 2",
    "--tolerance 1, 2",
    "--model nothing, 2"
  })
  void floorsAndBaselinesDecideTheStatus(String arguments, int status) {
    report(List.of(arguments.replace("FIRST", firstRun).split(" "))).expect(status);
  }

  @Test
  void thePageHoldsExcerptsAndNoMarkupOfItsUsers(@TempDir Path folder) throws IOException {
    report("--html", folder.resolve("page.html")).expect(0);

    String page = Files.readString(folder.resolve("page.html"));
    JsonNode data = Json.MAPPER.readTree(page.split("application/json\">|</script>", -1)[1]);
    assertThat(page).doesNotContain("<!--");
    assertThat(data.at("/auditions/0/track/track_id").asText()).isEqualTo(ODD_NAME);
    assertThat(data.at("/auditions/0/lanes").findValuesAsText("name"))
        .containsExactly("mixture", "high", "low");
    Path mp3 =
        Files.write(
            folder.resolve("mix.mp3"),
            Base64.getDecoder().decode(data.at("/auditions/0/lanes/0/mp3").asText()));
    float[][] mixture =
        Signals.sum(
            Signals.tone(2, 66_150, 44_100, 300, 0.2), Signals.tone(2, 66_150, 44_100, 2500, 0.2));
    assertThat(Signals.snrDb(mixture, AudioFiles.read(mp3).samples())).isGreaterThan(20);
  }

  @Test
  void theManualsQueriesRun(@TempDir Path folder) throws Exception {
    Path out = Files.createSymbolicLink(folder.resolve("out"), space.out());
    Matcher block =
        Pattern.compile("(?s)```sql\n(.*?)```")
            .matcher(
                Files.readString(Shared.inRepository("docs/scores.md"))
                    + Files.readString(Shared.inRepository("docs/outputs.md")));
    List<String> queries =
        block.results().map(found -> found.group(1).replace("'out/", "'" + out + "/")).toList();

    assertThat(queries).hasSizeGreaterThan(3);
    for (String query : queries) {
      assertThat(Cli.query(out, query)).as(query).isNotEmpty();
    }
  }

  @Test
  void withoutReferencesOddTracksOnS3AreSuspects(@TempDir Path folder) throws Exception {
    Workspace own = Workspace.at(folder);
    Multitrack tracks = new Multitrack(own);
    tracks.write("in/fine.wav", Signals.sum(Multitrack.low(0.2), Multitrack.high(0.2)));
    tracks.write("in/hushed.wav", Multitrack.low(0));
    tracks.write("in/hum.wav", Multitrack.low(0.5));
    tracks.write("in/loud.wav", Signals.sum(Multitrack.low(1.5), Multitrack.high(0.5)));
    try (S3Server server = S3Server.start("reports")) {
      List<String> s3 =
          server.settings().s3().entrySet().stream().map(pair -> "--s3=" + pair).toList();
      Cli.run(
              "separate",
              own.in(),
              "-o",
              "s3://reports/out",
              "-n",
              own.model(),
              "--clip-mode=clamp",
              s3)
          .expect(0);

      JsonNode report =
          Cli.run(
                  "report",
                  "s3://reports/out",
                  space.out(),
                  "--json",
                  "--html",
                  folder.resolve("p.html"),
                  s3)
              .expect(0)
              .json();

      assertThat(report.get("suspects").findValuesAsText("kind"))
          .containsExactly("clipped", "silent", "unseparated");
      assertThat(report.get("suspects").findValues("examples"))
          .hasToString("[[\"loud\"], [\"hushed\"], [\"hum\"]]");
      assertThat(report.get("models").findValuesAsText("model")).hasSize(3).doesNotContain("tiny");
      assertThat(Files.readString(folder.resolve("p.html"))).doesNotContain("\"note\":");

      Cli.run("report", "s3://reports/out", "--export=s3://reports/state.csv", s3).expect(0);
      assertThat(
              server.settings().open().read(Location.parse("s3://reports/state.csv")).orElseThrow())
          .asString(StandardCharsets.UTF_8)
          .hasLineCount(9)
          .contains(",ok,s3a://reports/out/stems/tiny/hum/low.wav,stems/tiny/hum/low.wav,");
    }
  }

  @Test
  void aFolderWithNoRunIsAUsageError() {
    assertThat(Cli.run("report", space.in()).expect(2).err()).contains("no finished run");
  }

  @Test
  void neitherARetriedDuplicateNorARetiredModelSpoilsAComparison(@TempDir Path folder)
      throws IOException {
    Workspace own = Workspace.at(folder);
    Multitrack tracks = new Multitrack(own);
    tracks.add("a");
    tracks.estimate("retired/a", 3);
    tracks.estimate("base/a", 10);
    tracks.evaluate("--estimates", folder.resolve("retired")).expect(0);
    String base =
        tracks.evaluate("--estimates", folder.resolve("base")).json().get("run_id").asText();
    Path manifest =
        Files.writeString(
            folder.resolve("all.csv"),
            "uri,id,offset_s,ref_low,ref_high\n,a,,in/a/low.wav,in/a/high.wav\n,a,0.1,in/a/low.wav,in/a/high.wav\n");
    String run = own.separate(manifest, "--json").expect(3).json().get("run_id").asText();
    own.separate("--retry-failed", run).expect(3);
    own.separate("--retry-failed", run).expect(3);

    JsonNode report = Cli.run("report", own.out(), "--baseline", base, "--json").expect(0).json();
    assertThat(report.get("failures").findValuesAsText("tracks")).containsExactly("1");
  }
}
