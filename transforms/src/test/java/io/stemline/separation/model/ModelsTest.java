package io.stemline.separation.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.LocalStorage;
import io.stemline.separation.engine.Engine;
import io.stemline.separation.engine.EngineSpec;
import io.stemline.separation.engine.Families;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.onnx.OnnxFile;
import io.stemline.separation.onnx.Signature;
import io.stemline.separation.weights.WeightFile;
import io.stemline.testing.Shared;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ModelsTest {
  @TempDir Path folder;

  private static List<Model> builtInNets(Path home) {
    return new Models(new LocalStorage(), new AddedModels(home))
        .builtIn().stream().flatMap(model -> model.networks().stream()).toList();
  }

  @Test
  void everyBuiltInGraphIsDownloadedOrShippedAndFitsItsFamily() throws IOException {
    for (Model net : builtInNets(folder)) {
      Signature signature = Families.of(net.descriptor(), InferenceOptions.NONE).signature();
      ModelDescriptor.Graph graph = net.descriptor().graph();
      if (graph.sources().isEmpty()) {
        Path shipped = folder.resolve(graph.file());
        Files.write(shipped, Models.resource(graph.file()).orElseThrow());
        assertThat(Sha256.of(shipped)).isEqualTo(graph.sha256());
        OnnxFile file = OnnxFile.read(shipped);
        file.ports().bind(signature, shipped);
        assertThat(file.dataFiles()).containsExactly(net.descriptor().weights().name());
      } else {
        assertThat(graph.sources().get(0).url()).startsWith("https://").endsWith(graph.file());
      }
    }
  }

  @Test
  void everyBuiltInFileHasAHashAndComesFromACommitOrARelease() {
    for (Model net : builtInNets(folder)) {
      assertThat(net.unhashed()).as(net.id()).isEmpty();
      assertThat(net.cachedFiles())
          .flatMap(WeightFile::sources)
          .filteredOn(source -> source.url() != null)
          .isNotEmpty()
          .allSatisfy(
              source ->
                  assertThat(source.url()).containsPattern("/[0-9a-f]{40}/|/releases/download/"));
    }
  }

  @Test
  void everyBuiltInIsInTheManual() throws IOException {
    assertThat(Files.readString(Shared.inRepository("docs/models.md")))
        .contains(Models.BUILT_IN.stream().map(name -> "`" + name + "`").toList());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          "format_version": 1 | "format_version": 2 | Upgrade Stemline
          "name": "tiny"      | "name": "../x"      | name must be
          "rest": "high"      | "rest": "drums"     | rest must be one of the stems
          "channels": 2       | "chanels": 2        | channels must be
          "revision": 1       | "revision": "new"   | revision has a value of the wrong kind
          "bins": 128         | "bins": 128, "x": 1 | the key x is not one of
          "bins": 128         | "bins": 64          | x to be FLOAT [1, 2, 64, 64], but in
          "sha256": "         | "sha256": "0        | but the descriptor of tiny says
          {"format_version"   | "format_version"    | it is not
          """)
  void aWrongDescriptorIsRefusedWithItsFault(String right, String wrong, String message)
      throws IOException {
    Path file = TinyModels.bands(folder);
    Files.writeString(file, Files.readString(file).replace(right, wrong));

    assertThatThrownBy(
            () ->
                Engine.load(
                    new EngineSpec(TinyModels.read(file), InferenceOptions.NONE, 1),
                    new LocalStorage()))
        .hasMessageContaining(message);
  }
}
