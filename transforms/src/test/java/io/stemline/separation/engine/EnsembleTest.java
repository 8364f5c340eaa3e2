package io.stemline.separation.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.audio.codec.Encoding;
import io.stemline.core.error.UsageException;
import io.stemline.core.serialization.Json;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.Descriptors;
import io.stemline.separation.model.Model;
import io.stemline.separation.onnx.DeviceChoice;
import io.stemline.testing.Engines;
import io.stemline.testing.Signals;
import io.stemline.testing.StoredCase;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EnsembleTest {
  @TempDir Path folder;

  /** {@code tiny} has the bands in order, and {@code swapped} has them under each other's names. */
  private Model ensemble(String members) throws IOException {
    Path tiny = TinyModels.bands(folder);
    Files.writeString(
        folder.resolve("swapped.json"),
        Files.readString(tiny)
            .replace("\"tiny\"", "\"swapped\"")
            .replace("[\"low\", \"high\"]", "[\"high\", \"low\"]"));
    return TinyModels.read(
        Files.writeString(
            folder.resolve("both.json"),
            """
            {"format_version": 1, "name": "both", "revision": 1, "description": "", "licence": "",
             "family": "ensemble", "stems": ["low", "high"], "rest": "high", "members": [%s]}
            """
                .formatted(members.replace('\'', '"'))));
  }

  @Test
  void aStemIsTheWeightedMeanOfItsMembers() throws IOException {
    Model model =
        ensemble(
            "{'model': 'tiny.json', 'weights': {'low': 3, 'high': 1}}, {'model': 'swapped.json', 'weights': {'low': 1}}");
    float[][] input =
        Signals.sum(
            Signals.tone(2, 20_000, 8000, 300, 0.4), Signals.tone(2, 20_000, 8000, 3000, 0.4));

    Map<String, float[][]> stems =
        Engines.separate(model, InferenceOptions.NONE, input, 8000, false);

    float[][] low =
        Signals.sum(
            Signals.tone(2, 20_000, 8000, 300, 0.3), Signals.tone(2, 20_000, 8000, 3000, 0.1));
    assertThat(Signals.snrDb(low, stems.get("low"))).isGreaterThan(40);
    assertThat(Signals.snrDb(Signals.tone(2, 20_000, 8000, 3000, 0.4), stems.get("high")))
        .isGreaterThan(40);
    Engines.assertPromises(model, 8000, TinyModels.CHUNK_HOP);
  }

  @Test
  void onlyTheMembersOfWantedStemsAreLoaded() throws IOException {
    Model model =
        ensemble(
            "{'model': 'tiny.json', 'weights': {'low': 1}}, {'model': 'swapped.json', 'weights': {'high': 1}}");
    List<String> needed =
        new StemSelection(List.of(), "low", List.of(), null, true)
            .planFor(model.descriptor())
            .needed(model.descriptor().stems());

    assertThat(
            new EngineSpec(model, needed, InferenceOptions.NONE, 1, DeviceChoice.AUTO, null)
                .networks())
        .extracting(Model::id)
        .containsExactly("tiny");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {'model': 'tiny.json', 'weights': {'low': 1}}                        | no member has a weight in high
          {'model': 'tiny.json', 'weights': {'low': 1, 'high': 1, 'drums': 1}} | whose stems are [low, high]
          {'model': 'both.json', 'weights': {'low': 1, 'high': 1}}             | among its own members
          """)
  void anEnsembleThatCannotGiveItsStemsIsRefused(String members, String message) {
    assertThatThrownBy(() -> ensemble(members))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining(message);
  }

  @Test
  void speakersOfTwoNetsAreNotAveraged() throws IOException {
    StoredCase net = StoredCase.of("conv_tasnet", "mixture");
    Files.copy(net.folder().resolve("mixture.onnx"), folder.resolve("mixture.onnx"));
    for (String name : List.of("one", "two")) {
      Files.writeString(
          folder.resolve(name + ".json"),
          Json.line(Descriptors.with(net.model().descriptor(), "name", name)));
    }
    Path pair =
        Files.writeString(
            folder.resolve("pair.json"),
            """
            {"format_version": 1, "name": "pair", "revision": 1, "description": "", "licence": "",
             "family": "ensemble", "stems": ["speaker1", "speaker2"], "members": [
               {"model": "one.json", "weights": {"speaker1": 1, "speaker2": 1}},
               {"model": "two.json", "weights": {"speaker1": 1, "speaker2": 1}}]}
            """);

    assertThatThrownBy(
            () -> Engines.settings(TinyModels.read(pair), Encoding.wav(Encoding.Depth.INT16)))
        .hasMessageContaining("no fixed order");
  }
}
