package io.stemline.scoring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.audio.dsp.LevelMeter;
import io.stemline.core.serialization.Json;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Shared;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Against museval, torch-l1-snr and others: see {@code scripts/tool score-fixtures}. */
class StoredScoresTest {
  private static final int RATE = 44_100;

  static Stream<JsonNode> cases() throws IOException {
    JsonNode all = Json.MAPPER.readTree(StoredScoresTest.class.getResource("scores.json"));
    return IntStream.range(0, all.size()).mapToObj(all::get);
  }

  @ParameterizedTest(name = "{index}")
  @MethodSource("cases")
  void everyScoreMatchesItsPeer(JsonNode stored, @TempDir Path folder) throws IOException {
    List<float[][]> references = new ArrayList<>();
    for (JsonNode source : stored.get("sources")) {
      references.add(reference(source.asText(), stored));
    }
    for (float[] channel : references.get(0)) {
      Arrays.fill(channel, stored.at("/silent/0").asInt(), stored.at("/silent/1").asInt(), 0);
    }
    float[][] mixture = references.stream().reduce(Signals::sum).orElseThrow();
    ScoredTrack track = new ScoredTrack(folder, RATE);
    for (int i = 0; i < references.size(); i++) {
      track.reference("stem" + i, references.get(i));
      track.estimate("stem" + i, estimate(references.get(i), mixture));
    }

    Scorer.Result result = track.score();

    assertThat(result.warnings()).isEmpty();
    for (int i = 0; i < references.size(); i++) {
      JsonNode expected = stored.get("scores").get(i);
      JsonNode scores = Json.MAPPER.valueToTree(result.scores().get("stem" + i));
      assertThat(scores.size()).isEqualTo(12);
      for (Map.Entry<String, JsonNode> score : scores.properties()) {
        assertThat(score.getValue().asDouble())
            .as("%s: %s of stem %d", stored.get("name"), score.getKey(), i)
            .isCloseTo(expected.get(score.getKey()).asDouble(), within(0.001));
      }
      LevelMeter levels = new LevelMeter(RATE, mixture.length);
      levels.add(estimate(references.get(i), mixture), mixture[0].length);
      assertThat(levels.lufs()).isCloseTo(expected.get("lufs").asDouble(), within(0.1));
    }
  }

  private static float[][] reference(String source, JsonNode stored) throws IOException {
    float[][] whole =
        AudioFiles.read(Shared.inRepository("conf/example/references/" + source + ".flac"))
            .samples();
    int first = stored.get("first").asInt();
    float[][] cut = new float[stored.get("channels").size()][];
    Arrays.setAll(
        cut,
        c ->
            Arrays.copyOfRange(
                whole[stored.get("channels").get(c).asInt() % whole.length],
                first,
                first + stored.get("frames").asInt()));
    return cut;
  }

  private static float[][] estimate(float[][] truth, float[][] mixture) {
    int frames = truth[0].length;
    float[][] estimate = new float[truth.length][frames];
    for (int c = 0; c < truth.length; c++) {
      for (int i = 0; i < frames; i++) {
        double filtered = 0.7 * truth[c][i] + 0.1 * truth[c][Math.floorMod(i - 3, frames)];
        estimate[c][i] = (float) (filtered + 0.15 * mixture[c][i] + 0.05 * Math.abs(mixture[c][i]));
      }
    }
    return estimate;
  }
}
