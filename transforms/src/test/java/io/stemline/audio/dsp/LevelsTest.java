package io.stemline.audio.dsp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.stemline.testing.Signals;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LevelsTest {
  /** EBU Tech 3341, case 1: a stereo 1 kHz sine at -23 dBFS reads -23 LUFS, within 0.1. */
  @ParameterizedTest
  @ValueSource(ints = {22_050, 44_100, 48_000, 96_000})
  void theStandardToneReadsMinus23Lufs(int rate) {
    LevelMeter meter = new LevelMeter(rate, 2);
    meter.add(Signals.tone(2, 5 * rate, rate, 1000, Math.pow(10, -23 / 20.0)), 5 * rate);

    assertThat(meter.lufs()).isCloseTo(-23, within(0.1));
    assertThat(meter.rmsDb()).isCloseTo(-26.01, within(0.01));
  }

  /** EBU Tech 3341, case 3: 10 s at -36, 60 s at -23 and 10 s at -36 dBFS read -23 LUFS. */
  @Test
  void quietStretchesAreGatedOut() {
    LevelMeter meter = new LevelMeter(48_000, 2);
    for (int[] part : new int[][] {{10, -36}, {60, -23}, {10, -36}}) {
      float[][] second = Signals.tone(2, 48_000, 48_000, 1000, Math.pow(10, part[1] / 20.0));
      IntStream.range(0, part[0]).forEach(i -> meter.add(second, 48_000));
    }

    assertThat(meter.lufs()).isCloseTo(-23, within(0.1));
  }

  @Test
  void silenceHasNoLevelAndIsNotActive() {
    LevelMeter meter = new LevelMeter(8000, 1);
    meter.add(new float[1][24_000], 24_000);
    assertThat(meter.rmsDb()).isNull();
    assertThat(meter.lufs()).isNull();

    meter.add(Signals.tone(1, 8000, 8000, 1000, 0.5), 8000);
    assertThat(meter.activeFraction()).isEqualTo(0.25);
    assertThat(meter.peak()).isEqualTo(0.5);
  }

  @Test
  void aPeakShowsNanAndInfinity() {
    assertThat(Levels.peak(new float[] {0.5f, -2, 1}, 3)).isEqualTo(2);
    assertThat(Levels.peak(new float[] {0.5f, Float.NaN, 1}, 3)).isNaN();
    assertThat(Levels.peak(new float[] {Float.NEGATIVE_INFINITY, 1}, 2)).isInfinite();
  }

  @Test
  void normalisingAmplifiesEverythingExceptSilence() {
    assertThat(Levels.normalisingGain(0.001, -20)).isCloseTo(100, within(1e-4f));
    assertThat(Levels.normalisingGain(0, -20)).isEqualTo(1);
  }

  @ParameterizedTest
  @CsvSource({"1, 1, 0.8", "2, 1, 0.941176", "1.5, 1, 0.888889", "1.5, 2, 0.8"})
  void aMaskIsAStemsFractionOfTheTotalPower(double exponent, float otherWeight, float share) {
    float[][] estimates = {{4, 0}, {1, 0}};
    Masks.raiseToPower(estimates[0], exponent, 1);
    Masks.raiseToPower(estimates[1], exponent, otherWeight);
    float[] mask = new float[2];

    Masks.ratio(estimates, 0, mask);

    assertThat(mask).containsExactly(new float[] {share, 0.5f}, within(1e-6f));
  }
}
