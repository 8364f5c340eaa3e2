package io.stemline.audio.codec;

import static io.stemline.audio.codec.Fixtures.slice;
import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.audio.dsp.ArrayStream;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ResamplerTest {
  private static float[][] resample(float[][] samples, int from, int to) throws IOException {
    return Signals.drain(Resampler.of(new ArrayStream(samples), from, to));
  }

  @Test
  void equalRatesGiveTheSourceItself() {
    AudioStream source = new ArrayStream(new float[1][1]);
    assertThat(Resampler.of(source, 44100, 44100)).isSameAs(source);
  }

  @ParameterizedTest
  @CsvSource({
    "44100, 48000",
    "48000, 44100",
    "35467, 44100",
    "1000, 768000",
    "768000, 1000",
    "8000, 44100"
  })
  void theLengthIsRoundedUpAndAConstantStaysConstantToBothEnds(int from, int to)
      throws IOException {
    for (int frames : new int[] {0, 1, 2, 147, 160, to > 100 * from ? 11 : 8192}) {
      float[][] constant = new float[1][frames];
      Arrays.fill(constant[0], 0.5f);
      float[] result = resample(constant, from, to)[0];
      assertThat(result).hasSize((int) Math.ceil((double) frames * to / from));
      assertThat(IntStream.range(0, result.length).filter(i -> Math.abs(result[i] - 0.5) > 1e-3))
          .isEmpty();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "44100, 48000, 1000", "44100, 48000, 20000", "48000, 44100, 20000",
    "96000, 44100, 20000", "35467, 44100, 15000", "44100, 8000, 3000"
  })
  void aToneKeepsItsLevelAndPhase(int from, int to, int hertz) throws IOException {
    float[][] result = resample(Signals.tone(1, from, from, hertz, 0.5), from, to);
    float[][] expected = Signals.tone(1, to, to, hertz, 0.5);
    assertThat(Signals.snrDb(slice(expected, 200, to - 200), slice(result, 200, to - 200)))
        .isGreaterThan(80);
  }

  @Test
  void aToneAboveTheNewBandIsRemoved() throws IOException {
    float[] result = resample(Signals.tone(1, 48000, 48000, 23000, 1), 48000, 44100)[0];
    assertThat(IntStream.range(200, 43900).mapToDouble(i -> Math.abs(result[i])).max().orElse(1))
        .isLessThan(1e-4);
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3, 6, 9, 32})
  void eachChannelComesOutAsItWouldAlone(int channels) throws IOException {
    float[][] noise = Signals.noise(channels, 9000, 1, 3);
    float[][] together = resample(noise, 44100, 48000);
    for (int c = 0; c < channels; c++) {
      assertThat(together[c]).isEqualTo(resample(new float[][] {noise[c]}, 44100, 48000)[0]);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 77, 30000})
  void theSizeOfReadsChangesNoSample(int size) throws IOException {
    float[][] noise = Signals.noise(2, 20000, 1, 4);
    float[][] result = new float[2][60000];
    int frames = 0;
    try (AudioStream stream = Resampler.of(new ArrayStream(noise), 48000, 44100)) {
      for (int count = size; count == size; frames += count) {
        count = stream.read(result, frames, size);
      }
    }
    assertThat(slice(result, 0, frames)).isDeepEqualTo(resample(noise, 48000, 44100));
  }
}
