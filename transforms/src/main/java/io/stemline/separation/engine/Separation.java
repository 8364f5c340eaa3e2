package io.stemline.separation.engine;

import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Mixer;
import io.stemline.audio.dsp.Tee;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;

/**
 * The way from a mixture to its stems.
 *
 * @param shifts how many passes to average, each with its chunks' borders elsewhere
 */
public record Separation(StemPlan stems, int shifts) implements Serializable {
  /**
   * A stream of the planned stems, one after another in its channels. They have the mixture's rate,
   * channels and length. Sums are taken at that rate, so they hold above the model's band too.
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
