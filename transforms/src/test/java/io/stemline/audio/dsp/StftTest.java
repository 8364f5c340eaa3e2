package io.stemline.audio.dsp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.stemline.testing.Signals;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class StftTest {
  @Property(seed = "2", tries = 60)
  void aFrameEqualsTheDirectFourierSum(@ForAll @IntRange(min = 1, max = 120) int half) {
    int size = 2 * half;
    float[] signal = Signals.noise(1, size + 1, 1, half)[0];
    float[] spectrum = new float[size + 2];

    new Stft(size, 1, Window.HANN).forward(signal, 1, spectrum);

    for (int k = 0; k <= half; k++) {
      double re = 0;
      double im = 0;
      for (int n = 0; n < size; n++) {
        double x = signal[1 + n] * Math.pow(Math.sin(Math.PI * n / size), 2);
        re += x * Math.cos(2 * Math.PI * k * n / size);
        im -= x * Math.sin(2 * Math.PI * k * n / size);
      }
      assertThat((double) spectrum[2 * k]).isCloseTo(re, within(2e-5 * size));
      assertThat((double) spectrum[2 * k + 1]).isCloseTo(im, within(2e-5 * size));
    }
  }

  @Property(seed = "3", tries = 200)
  void theInverseGivesTheSignalBackTimesTheTaper(
      @ForAll @IntRange(min = 1, max = 120) int half,
      @ForAll @IntRange(min = 1, max = 120) int hopOrMore,
      @ForAll @IntRange(min = 1, max = 12) int frames,
      @ForAll Window window) {
    Stft stft = new Stft(2 * half, 1 + (hopOrMore - 1) % half, window);
    float[] signal = Signals.noise(1, stft.span(frames), 1, half)[0];
    float[] spectrum = new float[2 * stft.bins()];
    float[] rebuilt = new float[signal.length];

    for (int t = 0; t < frames; t++) {
      stft.forward(signal, t, spectrum);
      stft.addInverse(spectrum, t, rebuilt);
    }

    float[] taper = stft.taper(frames);
    for (int i = 0; i < signal.length; i++) {
      assertThat(rebuilt[i]).isCloseTo(signal[i] * taper[i], within(1e-4f * Math.max(1, taper[i])));
    }
  }
}
