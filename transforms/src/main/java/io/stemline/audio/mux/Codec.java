package io.stemline.audio.mux;

import java.util.stream.IntStream;
import org.bytedeco.ffmpeg.global.avutil;

/** An FFmpeg audio encoder, with the sample rates, bit rates and sample format that it supports. */
public enum Codec {
  FLAC_16("flac"),
  FLAC_24("flac"),
  MP3("libmp3lame"),
  OPUS("libopus"),
  AAC("aac");

  private static final int[] MP3_RATES = {
    8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000
  };
  private static final int[] AAC_RATES = {
    7350, 8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000
  };

  /**
   * An Opus file is always timed and played at this rate, whatever the encoder's input rate was.
   */
  private static final int OPUS_RATE = 48000;

  private static final int MAX_FLAC_RATE = (1 << 20) - 1;
  private static final int MAX_AAC_BITS_PER_SAMPLE = 6;

  private final String encoder;

  Codec(String encoder) {
    this.encoder = encoder;
  }

  /**
   * Returns {@code wanted} if the codec supports it. Otherwise returns the next higher supported
   * rate, or the highest one.
   */
  public int sampleRateFor(int wanted) {
    return switch (this) {
      case FLAC_16, FLAC_24 -> Math.min(wanted, MAX_FLAC_RATE);
      case MP3 -> atLeast(wanted, MP3_RATES);
      case OPUS -> OPUS_RATE;
      case AAC -> atLeast(wanted, AAC_RATES);
    };
  }

  private static int atLeast(int wanted, int[] rates) {
    return IntStream.of(rates).filter(rate -> rate >= wanted).min().orElse(rates[rates.length - 1]);
  }

  /**
   * Converts {@code kbps} to bits per second, clamped to the codec's range for this rate and
   * channel count.
   */
  long bitRate(int kbps, int sampleRate, int channels) {
    long wanted = 1000L * kbps;
    return switch (this) {
      case FLAC_16, FLAC_24 -> 0;
      case MP3 ->
          sampleRate >= 32000
              ? Math.max(wanted, 32_000)
              : Math.min(wanted, sampleRate >= 16000 ? 160_000 : 64_000);
      case OPUS -> Math.min(wanted, 256_000L * channels);
      case AAC -> Math.min(wanted, (long) MAX_AAC_BITS_PER_SAMPLE * sampleRate * channels);
    };
  }

  int sampleFormat() {
    return switch (this) {
      case FLAC_16 -> avutil.AV_SAMPLE_FMT_S16;
      case FLAC_24 -> avutil.AV_SAMPLE_FMT_S32;
      case OPUS -> avutil.AV_SAMPLE_FMT_FLT;
      case MP3, AAC -> avutil.AV_SAMPLE_FMT_FLTP;
    };
  }

  String encoder() {
    return encoder;
  }
}
