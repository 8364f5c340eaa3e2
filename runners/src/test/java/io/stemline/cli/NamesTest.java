package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.core.storage.Location;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class NamesTest {
  static final List<String> AWKWARD =
      List.of(
          "two words",
          "#1",
          "why?",
          "100% a%20b",
          "[1]",
          "a:b",
          "a+b",
          "it's \"so\"",
          "A.B.C.",
          "space ",
          "Привет",
          "音楽",
          "🎵");

  private Workspace space;

  @BeforeEach
  void setUp(@TempDir Path folder) throws IOException {
    space = Workspace.at(folder);
  }

  @Test
  void awkwardNamesSurviveEvenInAnAsciiLocale() throws Exception {
    for (String name : AWKWARD) {
      space.add(name + ".wav");
    }
    ProcessBuilder command =
        space.process(Main.class, space.in()).redirectError(ProcessBuilder.Redirect.DISCARD);
    command.environment().putAll(Map.of("LANG", "C", "LC_ALL", "C"));

    assertThat(command.start().waitFor()).isZero();

    assertThat(space.query("SELECT track_id FROM tracks"))
        .containsExactlyInAnyOrderElementsOf(AWKWARD);
    for (String name : AWKWARD) {
      assertThat(Location.of(space.out()).resolve("stems/tiny/" + name + "/low.wav").toPath())
          .isNotEmptyFile();
    }
  }

  @Test
  void oneInputNeverOverwritesAnotherAndIdsStayPutAsTheCatalogGrows() throws Exception {
    Path first = space.add("a/01.mp3");
    Path second = space.add("b/01.mp3");
    space.add("x.wav");
    space.separate(space.in(), second).expect(0);
    assertThat(space.rows()).containsExactly("01|ok", "a/01|ok", "b/01|ok", "x|ok");
    Map<String, String> before = Cli.stemHashes(space.out());

    // Each of these comes first by its URI, and would get the id in an empty output.
    space.add("x.flac");
    space.separate(space.in(), first).expect(0);

    assertThat(space.rows().stream().map(row -> row.replaceAll("~\\w{10}", "~hash")))
        .containsExactly("01~hash|ok", "a/01|skipped", "b/01|skipped", "x|skipped", "x~hash|ok");
    assertThat(Cli.stemHashes(space.out())).containsAllEntriesOf(before).hasSize(12);
  }

  @Test
  void aSecondModelGivesEachInputARowAndTheIdThatTheFirstGaveIt() throws Exception {
    space.add("x.wav");
    space.separate(space.in()).expect(0);
    space.add("x.flac");
    Path other =
        Files.writeString(
            space.model().resolveSibling("other.json"),
            Files.readString(space.model()).replace("\"tiny\"", "\"other\""));

    assertThat(space.separate(space.in(), "--model", other).expect(0).out())
        .contains("2 inputs with tiny and other");

    assertThat(
            space.query(
                "SELECT model_id, track_id[:2], parse_filename(input_uri), status FROM tracks ORDER BY ALL"))
        .containsExactly(
            "other|x|x.wav|ok", "other|x~|x.flac|ok", "tiny|x|x.wav|skipped", "tiny|x~|x.flac|ok");
  }

  @Test
  void manifestsOfEveryFormAreReadByTheBuiltProgram() throws Exception {
    Map<String, String> texts =
        Map.of(
            "a.csv.gz",
            "uri\na.wav\n",
            "b.jsonl.gz",
            "{\"uri\": \"b.wav\"}\n",
            "c.m3u.gz",
            "c.wav\n");
    for (Map.Entry<String, String> text : texts.entrySet()) {
      space.add(text.getKey().charAt(0) + ".wav");
      try (OutputStream out =
          new GZIPOutputStream(Files.newOutputStream(space.in().resolve(text.getKey())))) {
        out.write(text.getValue().getBytes(StandardCharsets.UTF_8));
      }
    }
    space.add("d.wav");
    try (Connection db = DriverManager.getConnection("jdbc:duckdb:");
        Statement statement = db.createStatement()) {
      statement.execute("COPY (SELECT 'd.wav' AS uri) TO '%s/d.parquet'".formatted(space.in()));
    }

    space
        .separate(
            texts.keySet().stream().map(space.in()::resolve).toList(), space.in() + "/*.parquet")
        .expect(0);

    assertThat(space.rows()).containsExactly("a|ok", "b|ok", "c|ok", "d|ok");
  }

  @Test
  void everyRowOfAnUntidyManifestIsAccountedFor() throws Exception {
    space.add("a.wav", 16_000);
    space.add("b.wav");
    Path manifest =
        Files.writeString(
            space.in().resolve("m.csv"),
            """
            uri,id,offset_s,duration_s,artist
            a.wav,,,,Ada
            a.wav,,,,Ada
            a.wav,,0.5,1,Ada
            b.wav,same,,,Bo
            a.wav,same,,,Ada
            b.wav,../../x,,,Bo
            gone.wav,,,,Cy
            b.wav,,60,,Bo
            """);

    space.separate(manifest, "--max-failures=60%").expect(0);

    assertThat(
            space.query(
                "SELECT manifest_line, coalesce(error_code, track_id), frames, labels['artist'] FROM tracks ORDER BY 1"))
        .containsExactly(
            "2|a|16000|Ada",
            "4|a@0.5+1|8000|Ada",
            "5|same|5000|Bo",
            "6|DUPLICATE_ID|null|Ada",
            "7|BAD_MANIFEST_ROW|null|Bo",
            "8|INPUT_NOT_FOUND|null|Cy",
            "9|EMPTY_AUDIO|null|Bo");
    assertThat(space.query("SELECT warnings[1] FROM tracks WHERE manifest_line = 2").get(0))
        .contains("2 times", "line 3");
    assertThat(space.query("SELECT error_message FROM tracks WHERE manifest_line = 6").get(0))
        .contains("line 5");
    assertThat(space.root().toFile().list()).containsExactlyInAnyOrder("in", "out", "model");
  }
}
