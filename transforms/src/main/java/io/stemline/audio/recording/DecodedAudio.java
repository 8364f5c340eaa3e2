package io.stemline.audio.recording;

import io.stemline.audio.codec.Resampler;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Mixer;
import java.util.List;

/**
 * A recording that has been decoded to scratch space.
 *
 * @param sourceChannels before any mix-down
 */
public record DecodedAudio(
    Recording recording,
    int sampleRate,
    int channels,
    int sourceChannels,
    List<String> warnings,
    Spool spool) {
  public long frames() {
    return spool.frames();
  }

  /** Its length after {@link #replay} at that rate. */
  public long framesAt(int rate) {
    return (frames() * rate + sampleRate - 1) / sampleRate;
  }

  /** Its samples from the start, converted where they are not of that kind already. */
  public AudioStream replay(int rate, int toChannels, Runnable onBlock) {
    AudioStream samples = spool.replay(0, channels, 1, onBlock);
    return Mixer.rechannel(Resampler.of(samples, sampleRate, rate), channels, toChannels);
  }
}
