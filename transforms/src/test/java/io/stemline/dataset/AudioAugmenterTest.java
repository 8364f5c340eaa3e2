package io.stemline.dataset;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.stemline.audio.dsp.Levels;
import io.stemline.dataset.augment.AudioAugmenter;
import io.stemline.dataset.augment.AugmentationLog;
import io.stemline.dataset.recipe.Augment;
import io.stemline.testing.Recipes;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AudioAugmenterTest {
  private static final int RATE = 16_000;

  private final AugmentationLog changes = new AugmentationLog(new Random(1));

  /** Two stereo stems: a tone of 500 Hz that stops after 0.6 s, and one of 2 kHz on the left. */
  private static float[][] stems() {
    float[][] low = Signals.resized(Signals.tone(2, 9600, RATE, 500, 0.2), 2 * RATE);
    return new float[][] {
      low[0], low[1], Signals.tone(1, 2 * RATE, RATE, 2000, 0.2)[0], new float[2 * RATE]
    };
  }

  private float[][] changed(String keys) throws IOException {
    Augment augment =
        Recipes.of("stems: {a: [a]}, rest: b, segments: {length_s: 1}, augment: {" + keys + "}")
            .augment();
    float[][] result =
        new AudioAugmenter(augment, List.of("a", "b"), RATE, changes).apply(stems(), RATE);
    return Signals.resized(result, RATE);
  }

  private static double hertz(float[] samples, int from, int to) {
    return IntStream.range(from, to).filter(i -> samples[i] < 0 && samples[i + 1] >= 0).count()
        * (double) RATE
        / (to - from);
  }

  private static double endS(float[] samples) {
    return IntStream.range(0, samples.length)
            .filter(i -> Math.abs(samples[i]) > 0.1)
            .max()
            .orElseThrow()
        / (double) RATE;
  }

  @ParameterizedTest
  @CsvSource({"5, 1", "-6, 1", "0, 1.33", "0, 0.75", "6, 0.75", "-6, 1.33"})
  void pitchAndTempoChangeEachWithoutTheOther(double semitones, double tempo) throws IOException {
    float[][] result =
        changed(
            "pitch: {range: [%1$s, %1$s]}, tempo: {range: [%2$s, %2$s]}"
                .formatted(semitones, tempo));

    double ratio = Math.pow(2, semitones / 12);
    assertThat(hertz(result[0], 1000, 6000)).isCloseTo(500 * ratio, within(8.0));
    assertThat(hertz(result[2], 1000, RATE - 1)).isCloseTo(2000 * ratio, within(20.0));
    assertThat(endS(result[0])).isCloseTo(0.6 / tempo, within(0.04));
    assertThat(result[3]).containsOnly(0);
  }

  @Test
  void gainPolarityAndSwapAreWhatTheRecordSays() throws IOException {
    float[][] result = changed("gain: {range: [-20, -20]}, polarity: 1, channel_swap: 1");

    assertThat(Signals.snrDb(Signals.tone(1, RATE, RATE, 2000, -0.02), new float[][] {result[3]}))
        .isGreaterThan(100);
    assertThat(Levels.peak(result[2], RATE)).isZero();
    assertThat(changes.applied())
        .hasSize(6)
        .contains(
            Map.of("kind", "gain", "stem", "b", "db", -20.0),
            Map.of("kind", "channel_swap", "stem", "a"));
  }

  @Test
  void noiseIsSoFarBelowTheMixtureAndInTheRest() throws IOException {
    float[][] clean = Signals.resized(stems(), RATE);
    float[][] result = changed("noise: {range: [30, 30]}");

    assertThat(result[0]).isEqualTo(clean[0]);
    assertThat(Signals.snrDb(clean, result)).isCloseTo(30, within(0.2));
  }
}
