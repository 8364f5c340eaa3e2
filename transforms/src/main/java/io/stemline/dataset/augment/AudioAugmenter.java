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

/**
 * Augments an example's audio. The samples hold all channels of the first stem, then those of the
 * second, and so on.
 */
public record AudioAugmenter(Augment augment, List<String> stems, int rate, AugmentationLog log) {
  /** Returns at least {@code frames} augmented samples per channel. May modify {@code samples}. */
  public float[][] apply(float[][] samples, int frames) throws IOException {
    float[][] result = changeTempoAndPitch(samples, frames);
    int channels = result.length / stems.size();
    for (int s = 0; s < stems.size(); s++) {
      Map<String, String> stem = Map.of("stem", stems.get(s));
      double gain = 1;
      OptionalDouble db = log.draw(augment.gain());
      if (db.isPresent()) {
        log.record("gain", Map.of("stem", stems.get(s), "db", db.getAsDouble()));
        gain = Math.pow(10, db.getAsDouble() / 20);
      }
      if (log.happens(augment.polarity())) {
        log.record("polarity", stem);
        gain = -gain;
      }
      for (int c = s * channels; c < (s + 1) * channels; c++) {
        Levels.scale(result[c], frames, (float) gain);
      }
      if (channels == 2 && log.happens(augment.channelSwap())) {
        log.record("channel_swap", stem);
        Collections.swap(Arrays.asList(result), 2 * s, 2 * s + 1);
      }
    }
    log.draw(augment.noise()).ifPresent(snrDb -> addNoise(result, channels, frames, snrDb));
    return result;
  }

  /** Applies tempo and pitch changes. A pitch shift is a time stretch followed by resampling. */
  private float[][] changeTempoAndPitch(float[][] samples, int frames) throws IOException {
    OptionalDouble semitones = log.draw(augment.pitch());
    OptionalDouble tempo = log.draw(augment.tempo());
    semitones.ifPresent(value -> log.record("pitch", Map.of("semitones", value)));
    tempo.ifPresent(value -> log.record("tempo", Map.of("factor", value)));
    int playedRate = (int) Math.round(rate * Math.pow(2, semitones.orElse(0) / 12));
    double speed = tempo.orElse(1) * rate / playedRate;
    int stretchedFrames = (int) Math.ceil((double) frames * playedRate / rate);
    float[][] stretched =
        speed == 1 ? samples : TempoFilter.timeStretch(samples, rate, speed, stretchedFrames);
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
    log.record("noise", Map.of("stem", stems.get(stems.size() - 1), "snr_db", snrDb));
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
    // The power of uniform noise is one third of its peak squared.
    float peak = (float) Math.sqrt(3 * energy / channels / frames * Math.pow(10, -snrDb / 10));
    for (int c = samples.length - channels; c < samples.length; c++) {
      for (int i = 0; i < frames; i++) {
        samples[c][i] += peak * (2 * log.random().nextFloat() - 1);
      }
    }
  }
}
