package io.stemline.audio.codec;

import static io.stemline.audio.codec.Fixtures.bytes;
import static io.stemline.audio.codec.Fixtures.decode;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.stemline.audio.dsp.Excerpt;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ShortGapsTest {
  private static final double PACKET_S = 1024 / 48000.0;

  @ParameterizedTest
  @CsvSource({"drops.mkv, 1", "drops.mp4, 1", "drops.ts, 1", "drops-uneven.mkv, 1.028"})
  void audioAfterLostPacketsStaysInSyncWithThePicture(
      String name, double clickS, @TempDir Path folder) throws IOException {
    byte[] file = bytes(name);
    assertThat(new Film(file).clickS).isCloseTo(clickS, within(0.002));
    assertThat(decode(file).warnings()).singleElement().asString().contains("became silence");
    assertThat(DecoderChanges.affects(new MemoryChannel(file), name, null, Excerpt.WHOLE)).isTrue();
    try (AudioDecoder audio = Fixtures.open(file)) {
      Path copy =
          Remuxer.remux(
                  new MemoryChannel(file), name, null, audio, 48000, folder, "copy", text -> {})
              .orElseThrow();
      assertThat(new Film(Files.readAllBytes(copy)).clickS).isCloseTo(clickS, within(0.002));
    }
  }

  @Test
  void anExcerptThatEndsBeforeTheFirstGapIsUnchanged() throws IOException {
    MemoryChannel file = new MemoryChannel(bytes("drops.mkv"));
    assertThat(DecoderChanges.affects(file, "", null, new Excerpt(0, 0.05))).isFalse();
  }

  /** The silence that is inserted in a stream whose timestamps are late by {@code lagS}. */
  private static double filledS(int packets, IntToDoubleFunction lagS) {
    double[] lagsS = IntStream.rangeClosed(0, packets).mapToDouble(lagS).toArray();
    double[] jumpsS =
        IntStream.range(0, packets).mapToDouble(i -> lagsS[i + 1] - lagsS[i]).toArray();
    ShortGapDetector detector = new ShortGapDetector(ShortGapDetector.MIN_GAP_S);
    double sumS = 0;
    for (int i = 0; i < packets; i++) {
      int end = Math.min(packets, i + 1 + ShortGapDetector.WINDOW);
      sumS +=
          detector.advanceAndGetGapS(jumpsS[i], PACKET_S, Arrays.copyOfRange(jumpsS, i + 1, end));
    }
    return sumS;
  }

  @Test
  void jitterDriftAndOverlapsAreNotGaps() {
    Random random = new Random(1);
    assertThat(filledS(20_000, i -> 0.03 * random.nextDouble())).isZero();
    assertThat(filledS(20_000, i -> i * 1e-5)).isZero();
    assertThat(filledS(2000, i -> i % 100 > 90 ? 0.02 : 0)).isZero();
    assertThat(filledS(2000, i -> i > 100 && i < 900 ? -0.02 : 0)).isZero();
  }

  @ParameterizedTest
  @CsvSource({"0.021333, 20, 0.001", "0.007, 3, 0.001", "0.0205, 50, 0.001", "0.04, 100, 0.01"})
  void errorsDoNotAddUpOverManyGaps(double gapS, int period, double jitterS) {
    Random random = new Random(2);
    double filledS =
        filledS(
            1000 * period + period - 1,
            i -> Math.floorDiv(i, period) * gapS + jitterS * random.nextDouble());
    assertThat(filledS).isCloseTo(1000 * gapS, within(0.002 + 2 * jitterS));
  }
}
