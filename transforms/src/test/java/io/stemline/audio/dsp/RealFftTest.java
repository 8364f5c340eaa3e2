package io.stemline.audio.dsp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.stemline.testing.Signals;
import java.util.Arrays;
import org.jtransforms.fft.FloatFFT_1D;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RealFftTest {
  @ParameterizedTest
  @ValueSource(ints = {16, 48, 80, 240, 512, 4096, 5120, 6144, 7680})
  void ffmpegsTransformAgreesWithJTransformsBothWays(int size) {
    RealFft fast = RealFft.of(size);
    RealFft plain = new RealFft.AnySize(size, new FloatFFT_1D(size));
    assertThat(fast).isInstanceOf(RealFft.Vectorised.class);
    // As a spectrum, it has imaginary parts in the first and last bins, as a model's output may.
    float[] noise = Signals.noise(1, size + 2, 1, size)[0];
    float[] expected = new float[size + 2];
    float[] actual = new float[size + 2];

    plain.inverse(noise, expected);
    fast.inverse(noise, actual);
    assertThat(actual).containsExactly(expected, within(1e-6f));

    plain.forward(Arrays.copyOf(noise, size), expected);
    fast.forward(noise, actual);
    assertThat(actual).containsExactly(expected, within(2e-4f));
  }
}
