package io.stemline.scoring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class StemCheckTest {
  /** Each part is one sample of its own, so the parts are orthogonal and equally loud. */
  private static final Map<String, float[][]> REFERENCES =
      Map.of(
          "mixture", new float[][] {{1, 1, 1, 1}},
          "vocals", new float[][] {{1, 0, 0, 0}},
          "drums", new float[][] {{0, 1, 0, 0}},
          "bass", new float[][] {{0, 0, 1, 0}});

  private static final float[] VOCALS = {1, 0.1f, 0, 0};
  private static final float[] DRUMS = {0, 1, 0.1f, 0};
  private static final float[] BASS = {0, 0, 1, 0.1f};
  private static final float[] OTHER = {0.1f, 0, 0, 1};
  private static final float[] BAND = {0.1f, 1, 1, 1};

  private static StemCheck check(String names, float[]... samples) {
    List<String> stems = List.of(names.split(" "));
    Map<String, float[][]> estimates = new HashMap<>();
    for (int i = 0; i < samples.length; i++) {
      estimates.put(stems.get(i), new float[][] {samples[i]});
    }
    StemCheck check = new StemCheck(stems);
    check.add(REFERENCES, estimates);
    return check;
  }

  @Test
  void fourCorrectStemsGetTheirSdrAndNoWarning() {
    StemCheck check = check("drums bass other vocals", DRUMS, BASS, OTHER, VOCALS);
    assertThat(check.warnings()).isEmpty();
    assertThat(check.scores())
        .hasSize(4)
        .allSatisfy(
            score -> {
              assertThat(score.sdrDb()).isCloseTo(20, within(1e-4));
              assertThat(score.mixtureSdrDb()).isCloseTo(10 * Math.log10(1 / 3.0), within(1e-4));
            });
  }

  @Test
  void onlyTheSwappedStemsAreNamed() {
    assertThat(check("drums bass other vocals", BASS, DRUMS, OTHER, VOCALS).warnings())
        .satisfiesExactly(
            first -> assertThat(first).contains("drums looks swapped", "for bass"),
            second -> assertThat(second).contains("bass looks swapped", "for drums"));
    assertThat(check("vocals drums bass other", DRUMS, BASS, OTHER, VOCALS).warnings())
        .hasSize(4)
        .allMatch(warning -> warning.contains("looks swapped"));
  }

  @Test
  void aMissedInstrumentIsNotASwap() {
    float[] bassAndOther = {0, 0, 1, 0.9f};
    StemCheck check = check("drums bass other vocals", DRUMS, new float[4], bassAndOther, VOCALS);
    assertThat(check.warnings()).containsExactly("The stem bass is no better than the mixture.");
  }

  @Test
  void aQuieterMixtureOrAFarTooLoudStemIsNoBetterThanTheMixture() {
    float[] half = {0.5f, 0.5f, 0.5f, 0.5f};
    assertThat(check("vocals instrumental", half, half).warnings())
        .hasSize(2)
        .allMatch(warning -> warning.contains("no better"));
    assertThat(check("vocals instrumental", new float[] {10, 1, 0, 0}, BAND).warnings())
        .containsExactly("The stem vocals is no better than the mixture.");
  }

  @Test
  void theSecondOfTwoStemsIsComparedWithTheWholeBand() {
    for (String name : List.of("accompaniment", "instrumental", "no_vocals", "other")) {
      assertThat(check("vocals " + name, VOCALS, BAND).scores().get(1).sdrDb())
          .isCloseTo(10 * Math.log10(300), within(1e-4));
    }
  }

  @Test
  void guitarAndPianoCountTowardsOther() {
    float[] half = {0.05f, 0, 0, 0.5f};
    StemCheck check =
        check(
            "drums bass other vocals guitar piano", DRUMS, BASS, new float[4], VOCALS, half, half);
    assertThat(check.warnings()).isEmpty();
    assertThat(check.scores().get(2).sdrDb()).isCloseTo(20, within(1e-4));
    assertThat(check.scores().get(5)).isEqualTo(new StemCheck.Score("piano", null, null, "other"));
  }

  @Test
  void stemsWithoutAReferenceGetNoScoreAndNoWarning() {
    for (StemCheck check :
        List.of(
            check("speech noise", BAND, VOCALS),
            check("s1 s2", BAND, VOCALS),
            check("kick snare other", DRUMS, BASS, VOCALS))) {
      assertThat(check.warnings()).isEmpty();
      assertThat(check.scores()).isNotEmpty().allMatch(score -> score.sdrDb() == null);
    }
  }
}
