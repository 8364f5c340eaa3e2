package io.stemline.audio;

import java.io.Serializable;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * How stems are stored.
 *
 * @param bitrateKbps for lossy formats; null for the format's default
 * @param mp3Preset the MP3 encoder's effort; null for its default
 */
public record Encoding(
    Format format, Depth depth, @Nullable Integer bitrateKbps, @Nullable Integer mp3Preset)
    implements Serializable {

  /** A container with its codec. */
  public enum Format {
    WAV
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

  /** The file name's extension, without the dot. */
  public String extension() {
    return format.name().toLowerCase(Locale.ROOT);
  }

  /** The largest magnitude that is stored without clipping; infinity for floats. */
  public float ceiling() {
    return depth == Depth.FLOAT32 ? Float.POSITIVE_INFINITY : 1 - 1 / depth.scale();
  }

  /** The rate nearest to {@code wantedRate} that the codec takes. */
  public int sampleRateFor(int wantedRate) {
    return switch (format) {
      case WAV -> wantedRate;
    };
  }
}
