package io.stemline.separation.engine;

import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Mixer;
import io.stemline.audio.dsp.Tee;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;

/**
 * Describes how to compute the output stems from a mixture.
 *
 * @param shifts how many passes to average, each with different chunk boundaries
 */
public record Separation(StemPlan stems, int shifts) implements Serializable {
  /**
   * Returns a stream with the channels of each planned stem in turn. The stems have the mixture's
   * sample rate, channel count and length. Sums and differences are computed at the mixture's rate,
   * so they are also exact for frequencies above the model's bandwidth.
   */
  public AudioStream apply(Engine engine, Mixture mixture) throws IOException {
    int channels = mixture.samples().channels();
    List<String> needed = stems.needed(engine.descriptor().stems());
    if (needed.isEmpty()) {
      return Mixer.signals(List.of(mixture.samples()), channels, stems.gains(needed));
    }
    List<AudioStream> copies = Tee.split(mixture.samples(), 2);
    AudioStream estimates = engine.estimate(mixture.through(copies.get(1)), needed, shifts);
    return Mixer.signals(List.of(copies.get(0), estimates), channels, stems.gains(needed));
  }
}
