package io.stemline.audio.codec;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class GapDetectorTest {
  private final DecodeWarnings warnings = new DecodeWarnings();
  private final GapDetector detector = new GapDetector(0.06, 100, warnings);

  private double[] gaps(double... stampsS) {
    return Arrays.stream(stampsS).map(stampS -> detector.advanceAndGetGapS(stampS, 1)).toArray();
  }

  @Test
  void jitterAndDriftAreNotGaps() {
    assertThat(gaps(5, 5.75, 7, 8.05, 9.1, 10.15)).containsOnly(0);
  }

  @Test
  void aJumpIsAGapEvenAfterATimestampReset() {
    assertThat(gaps(50, 51.5, 0, 1, 32)).containsExactly(0, 0.5, 0, 0, 30);
  }

  @Test
  void insertedSilenceExceedsTheAudioByTenMinutesAtMost() {
    double[] gaps = gaps(IntStream.range(0, 5000).mapToDouble(i -> i * 9).toArray());
    assertThat(Arrays.stream(gaps).sum()).isBetween(5000.0, 5600.0);
  }

  @Test
  void jumpsPastTheDeclaredEndAreRemovedWithFewWarnings() {
    assertThat(gaps(IntStream.range(0, 500).mapToDouble(i -> i * 1e4).toArray())).containsOnly(0);
    assertThat(warnings.list()).hasSizeBetween(1, 15).first().asString().contains("was removed");
  }
}
