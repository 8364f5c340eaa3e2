package io.stemline.dataset;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.core.serialization.Json;
import io.stemline.dataset.augment.AugmentationLog;
import io.stemline.dataset.augment.SpecAugment;
import io.stemline.dataset.feature.FeatureExtractor;
import io.stemline.dataset.feature.Spectrogram;
import io.stemline.dataset.recipe.Features;
import java.io.IOException;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Against SpeechBrain and torchaudio: see {@code scripts/tool dataset-fixtures}. */
class SpectrogramTest {
  private static JsonNode stored() throws IOException {
    return Json.MAPPER.readTree(SpectrogramTest.class.getResource("grids.json"));
  }

  static Stream<JsonNode> augmentations() throws IOException {
    JsonNode all = stored().get("augmentations");
    return IntStream.range(0, all.size()).mapToObj(all::get);
  }

  private static float[][][] values(JsonNode node) {
    return Json.MAPPER.convertValue(node, float[][][].class);
  }

  private static void assertMatches(Spectrogram grid, JsonNode expected, Object name) {
    float[][][] values = values(expected);
    assertThat(List.of(grid.size(Spectrogram.Axis.TIME), grid.size(Spectrogram.Axis.FREQUENCY)))
        .containsExactly(values[0].length, values[0][0].length);
    for (int c = 0; c < values.length; c++) {
      for (int t = 0; t < values[c].length; t++) {
        for (int k = 0; k < values[c][t].length; k++) {
          assertThat(grid.at(c, t, k))
              .as("%s at %d, %d, %d", name, c, t, k)
              .isCloseTo(values[c][t][k], within(2e-4f));
        }
      }
    }
  }

  @ParameterizedTest(name = "{index}")
  @MethodSource("augmentations")
  void withTheSameChoicesAnAugmentationIsSpeechBrains(JsonNode stored) throws IOException {
    Iterator<JsonNode> draws = stored.get("draws").iterator();
    Random scripted =
        new Random() {
          @Override
          public int nextInt(int bound) {
            int draw = draws.next().asInt();
            assertThat(draw).isLessThan(bound);
            return draw;
          }

          @Override
          public float nextFloat() {
            return 0.25f;
          }
        };
    float[][][] input = values(stored().get("grid"));
    Map<String, Spectrogram> grids =
        new HashMap<>(Map.of("mixture", new Spectrogram(input), "vocals", new Spectrogram(input)));
    Features.Augmentations wanted =
        Json.MAPPER.convertValue(stored.get("recipe"), Features.Augmentations.class);

    // SpeechBrain takes the channels for a batch, and so each borrows from the other.
    new SpecAugment(wanted, new AugmentationLog(scripted))
        .apply(grids, () -> new Spectrogram(new float[][][] {input[1], input[0]}));

    assertMatches(grids.get("mixture"), stored.get("made"), stored.get("recipe"));
    boolean drops = stored.get("recipe").toString().contains("drop");
    assertMatches(
        grids.get("vocals"), drops ? stored().get("grid") : stored.get("made"), "the stem");
  }

  @ParameterizedTest
  @CsvSource({"MAGNITUDE, magnitude", "MEL, mel"})
  void aSpectrogramIsTorchaudios(Features.Kind kind, String name) throws IOException {
    float[][] signal = Json.MAPPER.convertValue(stored().get("signal"), float[][].class);
    Features features = new Features(kind, 64, 16, 6, false, false, null);

    assertMatches(
        new FeatureExtractor(features, 8000, signal[0].length).of(signal),
        stored().get(name),
        name);
  }
}
