package io.stemline.audio.codec;

import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;

/** The limits on input audio. An input that exceeds one fails with {@code LIMIT_EXCEEDED}. */
public final class AudioLimits {
  public static final int MAX_DURATION_S = 24 * 60 * 60;
  public static final int MAX_CHANNELS = 64;
  public static final int MIN_SAMPLE_RATE = 1_000;
  public static final int MAX_SAMPLE_RATE = 768_000;

  private AudioLimits() {}

  static void checkChannels(int channels) throws TrackException {
    if (channels > MAX_CHANNELS) {
      throw new TrackException(
          ErrorCode.LIMIT_EXCEEDED,
          "the audio has " + channels + " channels, and the limit is " + MAX_CHANNELS);
    }
  }

  static void checkSampleRate(int rate) throws TrackException {
    if (rate < MIN_SAMPLE_RATE || rate > MAX_SAMPLE_RATE) {
      throw new TrackException(
          ErrorCode.LIMIT_EXCEEDED,
          "the sample rate is %s Hz, outside the range of %s to %s Hz"
              .formatted(rate, MIN_SAMPLE_RATE, MAX_SAMPLE_RATE));
    }
  }

  static TrackException tooLong() {
    return new TrackException(
        ErrorCode.LIMIT_EXCEEDED,
        "the audio is longer than the limit of " + MAX_DURATION_S / 3600 + " hours");
  }
}
