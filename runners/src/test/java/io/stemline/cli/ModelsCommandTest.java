package io.stemline.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Scratch;
import io.stemline.testing.Shared;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ModelsCommandTest {
  private static final String HOME = "stemline.home";

  @TempDir Path root;
  private Workspace space;
  private Path graph;

  @BeforeEach
  void useOwnCache() throws IOException {
    System.setProperty(HOME, root.resolve("home").toString());
    space = Workspace.at(root);
    graph = space.model().resolveSibling("tiny-bands.onnx");
  }

  @AfterEach
  void forgetCache() {
    System.clearProperty(HOME);
  }

  private static Cli models(Object... words) {
    return Cli.run("models", List.of(words));
  }

  private static JsonNode shown(Object name) throws IOException {
    return models("show", name, "--json").expect(0).json();
  }

  private Path resource(String name) throws IOException {
    try (InputStream in = TinyModels.class.getResourceAsStream(name)) {
      return Files.write(graph.resolveSibling(name), in.readAllBytes());
    }
  }

  @Test
  void theListDescribesEachModel() throws IOException {
    assertThat(models("list").expect(0).out())
        .containsPattern("spleeter-2stems +magnitude +79 MB +no +trained weights +vocals, acc")
        .containsPattern("htdemucs_ft +ensemble +1,266 MB +no +random weights")
        .containsPattern("htdemucs +Research only.*non-commercial .*vocals 8.53 \\[1]")
        .contains("[1] StemSplit");
    assertThat(models("list", "--json").json().at("/models/0/cached").asBoolean(true)).isFalse();
    assertThat(models("show", "htdemucs_ft").out())
        .contains("f76b68af36066e38885b369299b5032a861038f9b49da5aa6cf1c31cfa69cf27");
    assertThat(models("show", "gtcrn@2").expect(2).err()).contains("The latest is gtcrn@1");
    assertThat(root.resolve("home")).doesNotExist();
  }

  @Test
  void aMissingOrMistypedCommandGetsHelp() {
    assertThat(models().expect(0).out()).contains("pull", "remove");
    assertThat(models("lst").expect(2).err()).contains("Did you mean list?");
  }

  @Test
  void aPublishedFileIsTakenFromDiskOnlyIfItIsRight() throws IOException {
    assertThat(models("pull", "gtcrn", "--from", graph).expect(1).err()).contains("is not gtcrn_");
    Path real = Shared.path("models/gtcrn_simple.onnx");
    models("pull", "gtcrn", "--from", real).expect(0);
    assertThat(shown("gtcrn").get("cached").asBoolean()).isTrue();
    assertThat(models("add", real, "--name", "mine").expect(0).out()).contains("graph of gtcrn");
    assertThat(models("remove", "mine").expect(0).out()).contains("which another model needs");
    models("remove", "gtcrn").expect(0);
    assertThat(shown("gtcrn").get("cached").asBoolean()).isFalse();
  }

  @Test
  void aPickleIsRefusedWhateverItIsCalled() throws IOException {
    Path bare = Files.write(root.resolve("a.onnx"), new byte[] {(byte) 0x80, 2, '}', '.'});
    Path zipped = root.resolve("b.onnx");
    try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(zipped))) {
      zip.putNextEntry(new ZipEntry("archive/data.pkl"));
    }
    for (Cli refused :
        List.of(
            models("add", bare),
            models("add", "model.ckpt"),
            models("pull", "htdemucs", "--from", zipped),
            Cli.run("separate", space.in(), "-o", space.out(), "-n", "955717e8.th"))) {
      assertThat(refused.expect(2).err()).contains("scripts/tool export");
    }
  }

  @Test
  void addAsksForMissingSettingsAndRejectsAMismatchedModel() {
    assertThat(models("add", graph).expect(2).err())
        .contains("magnitudes", "--host fft_size=N", "--stems", "2 stems", "--sample-rate")
        .doesNotContain("bins=");
    assertThat(models("add", graph, "--like", "spleeter-2stems").expect(1).err())
        .contains("[1, 2, 512, 1024]", "[any, 2, any, 128]");
    assertThat(models("add", space.model(), "--name=gtcrn").expect(2).err()).contains("--name");
    assertThat(root.resolve("home")).doesNotExist();
    String answers =
        "--stems=low,high --sample-rate=8000 --host=fft_size=256 --host=fft_hop=64"
            + " --host=chunk_frames=64";
    assertThat(models("add", graph, List.of(answers.split(" ", -1))).expect(0).out())
        .contains("Added tiny-bands@1", "high is the residual stem");
    assertThat(models("add", graph, List.of(answers.split(" ", -1))).expect(0).out())
        .contains("Nothing has changed");
  }

  @Test
  void earlierRevisionsStayAndNoNumberIsUsedTwice() throws IOException {
    models("add", space.model()).expect(0);
    assertThat(models("add", space.model()).out()).contains("Nothing has changed since tiny@1");
    models("add", space.model(), "--host", "mask_exponent=1").expect(0);
    assertThat(shown("tiny").at("/descriptor/host/mask_exponent").asInt()).isEqualTo(1);
    assertThat(shown("tiny@1").at("/descriptor/host/mask_exponent").asInt()).isEqualTo(2);

    models("remove", "tiny@2").expect(0);
    assertThat(shown("tiny").get("cached").asBoolean()).isTrue();
    assertThat(models("show", "tiny@2").expect(2).err()).contains("tiny@1");
    assertThat(models("add", space.model(), "--rest=low").out()).contains("Added tiny@3");

    Path kept = Path.of(shown("tiny").at("/files/0/path").asText());
    Files.move(kept, root.resolve("away"));
    assertThat(models("pull", "tiny").expect(1).err()).contains("Share the STEMLINE_HOME");
    models("pull", "tiny", "--from", graph).expect(0);
    assertThat(kept).hasSameBinaryContentAs(graph);

    Files.writeString(root.resolve("home/added/tiny/3.json"), "{");
    assertThat(models("list").expect(0).err()).contains("tiny is left out");
    models("remove", "tiny").expect(0);
    assertThat(kept).doesNotExist();
    models("show", "tiny").expect(2);
  }

  @Test
  void anAddedEnsembleHoldsOnToItsMembersRevisions() throws IOException {
    Path bag =
        Files.writeString(
            graph.resolveSibling("bag.json"),
            """
            {"format_version": 1, "name": "bag", "revision": 1, "description": "", "licence": "",
             "family": "ensemble", "stems": ["low"],
             "members": [{"model": "tiny.json", "weights": {"low": 1}}]}
            """);
    models("add", bag).expect(0);
    models("add", space.model(), "--rest=low").expect(0);
    assertThat(shown("bag").at("/descriptor/members/0/model").asText()).isEqualTo("tiny@1");
    assertThat(models("remove", "tiny").expect(2).err()).contains("member of bag@1");
    models("remove", "bag").expect(0);
    assertThat(shown("tiny@1").get("cached").asBoolean()).isTrue();
  }

  @Test
  void addedModelsRunFromAMovedCacheWithTheirOriginalsGone() throws IOException, SQLException {
    Path data = resource("tiny-outside.data");
    models("add", resource("tiny-outside.onnx"), "--like", space.model()).expect(0);
    models("add", space.model()).expect(0);
    models("add", space.model(), "--stems=a,b").expect(0);
    List<String> hashes = List.of("tiny|" + Sha256.of(graph), "tiny-outside|" + Sha256.of(data));
    Scratch.remove(graph.getParent());
    System.setProperty(HOME, Files.move(root.resolve("home"), root.resolve("mount")).toString());

    Cli.run("separate", space.add("a.wav"), "-o", space.out(), "-ntiny@1", "-ntiny-outside")
        .expect(0);
    assertThat(space.query("SELECT model_id, model_sha256 FROM tracks ORDER BY ALL"))
        .isEqualTo(hashes);
    assertThat(space.out().resolve("stems/tiny-outside/a/low.wav"))
        .hasSameBinaryContentAs(space.out().resolve("stems/tiny/a/low.wav"));
  }
}
