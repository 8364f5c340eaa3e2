package io.stemline.dataset.augment;

import io.stemline.audio.codec.Resampler;
import io.stemline.audio.dsp.ArrayStream;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Levels;
import io.stemline.audio.ffmpeg.TempoFilter;
import io.stemline.dataset.recipe.Augment;
import java.io.IOException;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;

/** Changes an example's stems, whose channels lie one after another. */
public record AudioAugmenter(
    Augment augment, List<String> stems, int rate, AugmentationLog changes) {
  /** Returns at least {@code frames} of the result. It may be made in place. */
  public float[][] apply(float[][] samples, int frames) throws IOException {
    float[][] result = retimed(samples, frames);
    int channels = result.length / stems.size();
    for (int s = 0; s < stems.size(); s++) {
      Map<String, String> stem = Map.of("stem", stems.get(s));
      double gain = 1;
      OptionalDouble db = changes.draw(augment.gain());
      if (db.isPresent()) {
        changes.record("gain", Map.of("stem", stems.get(s), "db", db.getAsDouble()));
        gain = Math.pow(10, db.getAsDouble() / 20);
      }
      if (changes.happens(augment.polarity())) {
        changes.record("polarity", stem);
        gain = -gain;
      }
      for (int c = s * channels; c < (s + 1) * channels; c++) {
        Levels.scale(result[c], frames, (float) gain);
      }
      if (channels == 2 && changes.happens(augment.channelSwap())) {
        changes.record("channel_swap", stem);
        Collections.swap(Arrays.asList(result), 2 * s, 2 * s + 1);
      }
    }
    changes.draw(augment.noise()).ifPresent(snrDb -> addNoise(result, channels, frames, snrDb));
    return result;
  }

  /** A pitch shift is a stretch, and then a change of rate that undoes it. */
  private float[][] retimed(float[][] samples, int frames) throws IOException {
    OptionalDouble semitones = changes.draw(augment.pitch());
    OptionalDouble tempo = changes.draw(augment.tempo());
    semitones.ifPresent(value -> changes.record("pitch", Map.of("semitones", value)));
    tempo.ifPresent(value -> changes.record("tempo", Map.of("factor", value)));
    int playedRate = (int) Math.round(rate * Math.pow(2, semitones.orElse(0) / 12));
    double speed = tempo.orElse(1) * rate / playedRate;
    int stretchedFrames = (int) Math.ceil((double) frames * playedRate / rate);
    float[][] stretched =
        speed == 1 ? samples : TempoFilter.of(samples, rate, speed, stretchedFrames);
    if (playedRate == rate) {
      return stretched;
    }
    float[][] result = new float[samples.length][frames];
    try (AudioStream shifted = Resampler.of(new ArrayStream(stretched), playedRate, rate)) {
      shifted.read(result, 0, frames);
    }
    return result;
  }

  private void addNoise(float[][] samples, int channels, int frames, double snrDb) {
    changes.record("noise", Map.of("stem", stems.get(stems.size() - 1), "snr_db", snrDb));
    double energy = 0;
    for (int c = 0; c < channels; c++) {
      for (int i = 0; i < frames; i++) {
        double sum = 0;
        for (int at = c; at < samples.length; at += channels) {
          sum += samples[at][i];
        }
        energy += sum * sum;
      }
    }
    // Uniform noise has a third of its peak's power.
    float peak = (float) Math.sqrt(3 * energy / channels / frames * Math.pow(10, -snrDb / 10));
    for (int c = samples.length - channels; c < samples.length; c++) {
      for (int i = 0; i < frames; i++) {
        samples[c][i] += peak * (2 * changes.random().nextFloat() - 1);
      }
    }
  }
}
