package io.stemline.audio.codec;

import io.stemline.audio.mux.Codec;
import io.stemline.core.error.UsageException;
import java.io.Serializable;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * How stems are stored. {@link #of} makes equal records of equal requests.
 *
 * @param depth {@code INT16} for lossy formats, which have none
 * @param bitrateKbps for lossy formats only
 * @param mp3Preset for MP3 only: the encoder's effort, from 2 (best) to 7 (fastest)
 */
public record Encoding(
    Format format, Depth depth, @Nullable Integer bitrateKbps, @Nullable Integer mp3Preset)
    implements Serializable {
  private static final int BEST_MP3_PRESET = 2;
  private static final int FASTEST_MP3_PRESET = 7;

  /** A container with its codec. */
  public enum Format {
    WAV,
    FLAC,
    MP3,
    OPUS,
    M4A;

    private boolean lossy() {
      return this != WAV && this != FLAC;
    }

    private String label() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** The type of a stored sample. */
  public enum Depth {
    INT16(16),
    INT24(24),
    FLOAT32(32);

    private final int bits;

    Depth(int bits) {
      this.bits = bits;
    }

    int bytes() {
      return bits / Byte.SIZE;
    }

    /** The integer that stands for 1.0, which is one more than the largest that can be stored. */
    float scale() {
      return Math.scalb(1f, bits - 1);
    }
  }

  public static Encoding wav(Depth depth) {
    return new Encoding(Format.WAV, depth, null, null);
  }

  /**
   * What the user asked for, with a default in place of each null.
   *
   * @throws UsageException if a value does not fit the format
   */
  public static Encoding of(
      Format format,
      @Nullable Depth depth,
      @Nullable Integer bitrateKbps,
      @Nullable Integer mp3Preset) {
    refuseIf(depth == Depth.FLOAT32 && format != Format.WAV, "--float32", "wav", format);
    refuseIf(depth == Depth.INT24 && format.lossy(), "--int24", "wav and flac", format);
    refuseIf(bitrateKbps != null && !format.lossy(), "--bitrate", "mp3, opus and m4a", format);
    refuseIf(mp3Preset != null && format != Format.MP3, "--mp3-preset", "mp3", format);
    Integer kbps =
        switch (format) {
          case WAV, FLAC -> null;
          case MP3 -> bitrate(format, bitrateKbps, 320, 8, 320);
          case OPUS -> bitrate(format, bitrateKbps, 160, 6, 510);
          case M4A -> bitrate(format, bitrateKbps, 256, 16, 512);
        };
    Integer preset = format == Format.MP3 ? Integer.valueOf(preset(mp3Preset)) : null;
    return new Encoding(format, depth == null ? Depth.INT16 : depth, kbps, preset);
  }

  private static void refuseIf(boolean misfit, String option, String formats, Format format) {
    if (misfit) {
      throw new UsageException(
          "%s applies to %s, but the format is %s. Leave it out, or change --format."
              .formatted(option, formats, format.label()));
    }
  }

  private static int bitrate(Format format, @Nullable Integer kbps, int usual, int min, int max) {
    if (kbps != null && (kbps < min || kbps > max)) {
      throw new UsageException(
          "--bitrate is %s, but %s takes %s to %s kbps.".formatted(kbps, format.label(), min, max));
    }
    return kbps == null ? usual : kbps;
  }

  private static int preset(@Nullable Integer preset) {
    if (preset != null && (preset < BEST_MP3_PRESET || preset > FASTEST_MP3_PRESET)) {
      throw new UsageException(
          "--mp3-preset is %s, but must be from %s (best) to %s (fastest)."
              .formatted(preset, BEST_MP3_PRESET, FASTEST_MP3_PRESET));
    }
    return preset == null ? BEST_MP3_PRESET : preset;
  }

  /** The file name's extension, without the dot. */
  public String extension() {
    return format.label();
  }

  /** The largest magnitude that is stored without clipping; infinity for floats. */
  public float ceiling() {
    if (format.lossy()) {
      return 1;
    }
    return depth == Depth.FLOAT32 ? Float.POSITIVE_INFINITY : 1 - 1 / depth.scale();
  }

  /** {@code wantedRate} if the codec takes it, else its next higher rate, else its highest. */
  public int sampleRateFor(int wantedRate) {
    return format == Format.WAV ? wantedRate : codec().sampleRateFor(wantedRate);
  }

  /** The encoder of any format but WAV. */
  Codec codec() {
    return switch (format) {
      case WAV -> throw new IllegalStateException("WAV is written without a codec");
      case FLAC -> depth == Depth.INT24 ? Codec.FLAC_24 : Codec.FLAC_16;
      case MP3 -> Codec.MP3;
      case OPUS -> Codec.OPUS;
      case M4A -> Codec.AAC;
    };
  }
}
