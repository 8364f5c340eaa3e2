package io.stemline.scoring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.stemline.core.parquet.Scores;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StableBssEvalTest {
  private static final int RATE = 8000;
  private static final int FRAMES = 3 * RATE;

  @TempDir Path folder;

  private final float[][] vocals = lowPassed(1);
  private final float[][] drums = lowPassed(2);

  @Test
  void referencesWithEmptyBandsScoreAsTheirSixteenBitCopies() throws IOException {
    float[][] estimate = estimateOf(vocals);

    Scorer.Result floats = score(vocals, drums, estimate);
    Scores copies = score(to16Bits(vocals), to16Bits(drums), estimate).scores().get("vocals");

    Scores scores = floats.scores().get("vocals");
    assertThat(floats.warnings()).isEmpty();
    assertThat(scores.isrMedian()).isCloseTo(copies.isrMedian(), within(1e-6));
    assertThat(scores.sirMedian()).isCloseTo(copies.sirMedian(), within(1e-6));
    assertThat(scores.sarMedian()).isCloseTo(copies.sarMedian(), within(1e-6));
    // The estimate contains the drums at a tenth of their amplitude.
    assertThat(scores.sirMedian()).isCloseTo(20, within(2.0));
  }

  @Test
  void monoStoredAsStereoScoresAsMono() throws IOException {
    Scores mono = score(vocals, drums, estimateOf(vocals)).scores().get("vocals");

    Scores stereo =
        score(twice(vocals), twice(drums), twice(estimateOf(vocals))).scores().get("vocals");

    assertThat(stereo.sirMedian()).isCloseTo(mono.sirMedian(), within(0.01));
    assertThat(stereo.sarMedian()).isCloseTo(mono.sarMedian(), within(0.01));
  }

  @Test
  void aVeryQuietReferenceKeepsOnlyItsExactSdr() throws IOException {
    float[][] quiet = map(vocals, x -> x * 1e-4);

    Scorer.Result result = score(quiet, drums, map(quiet, x -> x * 0.9));

    Scores scores = result.scores().get("vocals");
    assertThat(scores.sdrMedian()).isCloseTo(20, within(0.001));
    assertThat(Arrays.asList(scores.isrMedian(), scores.sirMedian(), scores.sarMedian()))
        .containsOnlyNulls();
    assertThat(result.warnings()).singleElement().asString().contains("vocals", "-60 dBFS");
  }

  @Test
  void aQuietSixteenBitReferenceIsScoredAsInMuseval() throws IOException {
    Scorer.Result result = score(to16Bits(map(vocals, x -> x * 0.002)), drums, estimateOf(vocals));

    assertThat(result.scores().get("vocals").sirMedian()).isNotNull();
    assertThat(result.warnings()).isEmpty();
  }

  @Test
  void roundingThatLeavesNoWindowIsExplained() throws IOException {
    float[][] fading = map(drums, x -> x * 1e-6);
    System.arraycopy(drums[0], 0, fading[0], 0, RATE);
    Arrays.fill(vocals[0], 0, RATE, 0);

    Scorer.Result result = score(vocals, fading, map(vocals, x -> x * 0.9));

    assertThat(result.scores().get("vocals").sdrMedian()).isCloseTo(20, within(0.001));
    assertThat(result.scores().get("vocals").sarMedian()).isNull();
    assertThat(result.warnings()).singleElement().asString().contains("every window");
  }

  @Test
  void aSilentReferenceHasNoRatiosAndNoWarningAboutRounding() throws IOException {
    Scorer.Result result = score(new float[1][FRAMES], drums, estimateOf(vocals));

    assertThat(result.scores().get("vocals").sdrMedian()).isNull();
    assertThat(result.warnings()).noneMatch(warning -> warning.contains("16 bits"));
  }

  private Scorer.Result score(float[][] target, float[][] interferer, float[][] estimate)
      throws IOException {
    return new ScoredTrack(folder, RATE)
        .reference("vocals", target)
        .reference("drums", interferer)
        .estimate("vocals", estimate)
        .score();
  }

  /** Adds interference, and an artefact in the bands that the references leave empty. */
  private float[][] estimateOf(float[][] target) {
    return Signals.sum(
        Signals.sum(target, map(drums, x -> x * 0.1)), Signals.noise(1, FRAMES, 0.001, 3));
  }

  /** Noise that has almost nothing in its upper bands. */
  private static float[][] lowPassed(long seed) {
    double[] samples = new double[FRAMES];
    float[] noise = Signals.noise(1, FRAMES, 0.5, seed)[0];
    Arrays.setAll(samples, i -> i < FRAMES - 32 ? noise[i] : 0);
    for (int pass = 0; pass < 32; pass++) {
      for (int i = FRAMES - 1; i >= 0; i--) {
        samples[i] = (samples[i] + (i > 0 ? samples[i - 1] : 0)) / 2;
      }
    }
    float[][] result = new float[1][FRAMES];
    for (int i = 0; i < FRAMES; i++) {
      result[0][i] = (float) samples[i];
    }
    return result;
  }

  private static float[][] twice(float[][] mono) {
    return new float[][] {mono[0], mono[0]};
  }

  private static float[][] to16Bits(float[][] mono) {
    return map(mono, x -> (short) Math.rint(x * 32_768) / 32_768.0);
  }

  private static float[][] map(float[][] mono, DoubleUnaryOperator change) {
    float[][] result = new float[1][FRAMES];
    for (int i = 0; i < FRAMES; i++) {
      result[0][i] = (float) change.applyAsDouble(mono[0][i]);
    }
    return result;
  }
}
