package io.stemline.audio.recording;

import io.stemline.audio.codec.Resampler;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Mixer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A recording that has been decoded to a scratch file.
 *
 * @param sourceChannels the number of channels before any downmix
 */
public record DecodedAudio(
    Recording recording,
    int sampleRate,
    int channels,
    int sourceChannels,
    @Nullable Double audioStartS,
    List<String> warnings,
    Spool spool) {
  public long frames() {
    return spool.frames();
  }

  /** The number of sample frames that {@link #replay} yields at {@code rate}. */
  public long framesAt(int rate) {
    return (frames() * rate + sampleRate - 1) / sampleRate;
  }

  /**
   * Reads the samples from the start, converted to this sample rate and channel count if necessary.
   */
  public AudioStream replay(int rate, int toChannels, Runnable onBlock) {
    AudioStream samples = spool.replay(0, channels, 1, onBlock);
    return Mixer.convertChannels(Resampler.of(samples, sampleRate, rate), channels, toChannels);
  }
}
