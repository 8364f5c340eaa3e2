package io.stemline.dataset;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.dataset.example.DatasetCheck;
import io.stemline.testing.Recipes;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class DatasetCheckTest {
  private static final Map<String, Map<String, Long>> ONLY_SPEECH =
      Map.of(
          "tracks", Map.of("train", 2L),
          "stems", Map.of("speech", 2L, "noise", 2L),
          "audible_stems", Map.of("speech", 1L));

  private static List<String> problems(String keys, Map<String, Map<String, Long>> counts) {
    return DatasetCheck.problems(Recipes.of(keys), counts);
  }

  @Test
  void anEmptyDatasetNamesTheSettingThatEmptiedIt() {
    assertThat(problems("seed: 0", Map.of("dropped_segments", Map.of("length", 3L))))
        .singleElement()
        .asString()
        .contains("no examples", "length: 3", "segments.length_s");
    assertThat(problems("seed: 0", Map.of("dropped_tracks", Map.of("failed", 1L))))
        .singleElement()
        .asString()
        .contains("Every track failed");
    assertThat(problems("seed: 0", Map.of())).singleElement().asString().contains("no tracks");
  }

  @Test
  void everyTargetNeedsSoundFromATrackOrFromTheNoiseAugmentation() {
    String targets = "segments: {length_s: 1}, stems: {speech: [speech]}, rest: noise";

    assertThat(problems(targets, ONLY_SPEECH))
        .singleElement()
        .asString()
        .contains("noise is silent");
    assertThat(problems("seed: 0", ONLY_SPEECH))
        .singleElement()
        .asString()
        .contains("noise is silent");
    assertThat(problems(targets + ", augment: {noise: {range: [20, 30]}}", ONLY_SPEECH)).isEmpty();
    assertThat(problems("stems: {speech: [speech]}", ONLY_SPEECH)).isEmpty();
  }
}
