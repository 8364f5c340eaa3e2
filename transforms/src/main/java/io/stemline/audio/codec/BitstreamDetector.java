package io.stemline.audio.codec;

import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import org.jspecify.annotations.Nullable;

/**
 * Rejects stereo samples that are really a compressed bitstream, such as a DTS CD that was ripped
 * to FLAC. A bitstream repeats a sync word at a fixed interval, and sounds like loud hiss.
 */
final class BitstreamDetector {
  /** The search ends after this many sample frames that are not digital silence. */
  private static final int SEARCHED_FRAMES = 1 << 16;

  private static final int MIN_INTERVAL_WORDS = 256;
  private static final int EQUAL_INTERVALS = 3;

  private int remainingFrames = SEARCHED_FRAMES;
  private long lastWords;
  private long position;
  private long syncPosition;
  private long interval;
  private int equalIntervals;

  boolean finished() {
    return remainingFrames == 0;
  }

  /** Inspects the next samples of both channels. */
  void inspect(float[][] block, int offset, int frames) throws TrackException {
    for (int i = offset; i < offset + frames && remainingFrames > 0; i++) {
      inspect(block[0][i]);
      inspect(block[1][i]);
      if ((int) lastWords != 0) {
        remainingFrames--;
      }
    }
  }

  private void inspect(float sample) throws TrackException {
    int word = ((int) (sample * (1 << 23)) >> 8) & 0xffff;
    String format = format((int) lastWords, word);
    lastWords = lastWords << 16 | word;
    position++;
    if (format == null) {
      return;
    }
    long distance = position - syncPosition;
    equalIntervals = distance == interval ? equalIntervals + 1 : 1;
    interval = distance;
    syncPosition = position;
    if (equalIntervals >= EQUAL_INTERVALS && interval >= MIN_INTERVAL_WORDS) {
      throw new TrackException(
          ErrorCode.NOT_AUDIO,
          "the samples are not sound but a compressed bitstream ("
              + format
              + "), which must be decoded to PCM first");
    }
  }

  /** The format whose frames start with the top 16 bits of three consecutive samples. */
  private static @Nullable String format(int sync, int next) {
    return switch (sync) {
      // DTS uses 16 or 14 bits of each sample, in either byte order.
      case 0x7ffe8001 -> (next & 0xfc00) == 0xfc00 ? "DTS" : null;
      case 0xfe7f0180 -> (next & 0x00fc) == 0x00fc ? "DTS" : null;
      case 0x1fffe800 -> (next & 0xfff0) == 0x07f0 ? "DTS" : null;
      case 0xff1f00e8 -> (next & 0xf0ff) == 0xf007 ? "DTS" : null;
      // An S/PDIF burst states its data type after the preamble.
      case 0xf8724e1f ->
          switch (next & 0x1f) {
            case 0, 3 -> null; // Null data and pauses may come before the audio.
            case 1, 21 -> "Dolby Digital";
            case 11, 12, 13, 17 -> "DTS";
            default -> "IEC 61937";
          };
      case 0x6f8754e1, 0x96f8a54e -> "SMPTE 337, such as Dolby E";
      default -> null;
    };
  }
}
