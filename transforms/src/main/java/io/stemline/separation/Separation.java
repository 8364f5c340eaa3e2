package io.stemline.separation;

import io.stemline.audio.Resampler;
import io.stemline.dsp.AudioStream;
import io.stemline.dsp.Mixer;
import io.stemline.dsp.Tee;
import io.stemline.model.ModelDescriptor;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;

/**
 * The way from a mixture to its stems.
 *
 * @param shifts how many passes to average, each with its chunks' borders elsewhere
 */
public record Separation(StemPlan stems, int shifts) implements Serializable {
  /**
   * A stream of the planned stems, one after another in its channels. They have the mixture's rate,
   * channels and length. Sums are taken at that rate, so they hold above the model's band too.
   *
   * @param onModelNanos told the time spent in the model, from any thread
   */
  public AudioStream apply(
      Engine engine, AudioStream mixture, int sampleRate, LongConsumer onModelNanos) {
    ModelDescriptor model = engine.descriptor();
    int channels = mixture.channels();
    List<String> needed = stems.needed(model.stems());
    if (needed.isEmpty()) {
      return Mixer.signals(List.of(mixture), channels, stems.gains(needed));
    }
    List<AudioStream> copies = Tee.split(mixture, 2);
    AudioStream flow = Resampler.of(copies.get(1), sampleRate, model.sampleRate());
    flow = Mixer.rechannel(flow, channels, model.channels());
    flow =
        estimate(engine, flow, needed.stream().map(model.stems()::indexOf).toList(), onModelNanos);
    flow = Mixer.rechannel(flow, model.channels(), channels);
    flow = Resampler.of(flow, model.sampleRate(), sampleRate);
    return Mixer.signals(List.of(copies.get(0), flow), channels, stems.gains(needed));
  }

  private AudioStream estimate(
      Engine engine, AudioStream mixture, List<Integer> indices, LongConsumer onNanos) {
    List<AudioStream> copies = Tee.split(mixture, shifts);
    List<AudioStream> passes = new ArrayList<>();
    for (int pass = 0; pass < shifts; pass++) {
      // Spread evenly over half a second, where Demucs draws them at random.
      int shift = (int) ((long) engine.descriptor().sampleRate() * pass / (2L * shifts));
      passes.add(engine.separate(copies.get(pass), indices, shift, onNanos));
    }
    return Mixer.mean(passes);
  }
}
