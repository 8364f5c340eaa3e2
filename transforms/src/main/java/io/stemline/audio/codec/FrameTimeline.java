package io.stemline.audio.codec;

import io.stemline.audio.ffmpeg.Libav;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import org.bytedeco.ffmpeg.avutil.AVFrame;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.ffmpeg.global.avutil;
import org.jspecify.annotations.Nullable;

/**
 * Places a decoder's codec frames in time. It fills short gaps and applies a {@link GaplessTag},
 * which both need a bounded look at the codec frames that follow.
 */
final class FrameTimeline implements AutoCloseable {
  /** A larger jump is a timestamp reset, or a gap that {@link GapDetector} removed. */
  private static final double MAX_JUMP_S = 1;

  /** Vorbis timestamps move by less than this many sample frames when the block size changes. */
  private static final double VORBIS_STAMP_ERROR_FRAMES = 920;

  /**
   * The sample frames {@code [from, to)} of a codec frame.
   *
   * @param gapS the seconds of silence to insert before them
   */
  record Piece(AVFrame frame, int from, int to, double gapS) {}

  private record Decoded(AVFrame frame, int frames, double gapS, double jumpS) {}

  private final FrameDecoder decoder;
  private final DecodeWarnings warnings;
  private final @Nullable ShortGapDetector shortGaps;
  private final @Nullable GaplessTag gapless;
  private final Deque<Decoded> ahead = new ArrayDeque<>();
  private @Nullable Decoded current;
  private double expectedStampS = Double.NaN;
  private double startS = Double.NaN;
  private long decodedCount;
  private long position;
  private boolean decoderEnded;

  /** Takes ownership of the decoder. */
  FrameTimeline(FrameDecoder decoder, DecodeWarnings warnings) {
    this.decoder = decoder;
    this.warnings = warnings;
    Demuxer demuxer = decoder.demuxer();
    shortGaps = hasExactStamps(demuxer) ? new ShortGapDetector(minGapS(demuxer)) : null;
    gapless = GaplessTag.of(demuxer);
    position = gapless == null ? 0 : -gapless.delayFrames();
  }

  /** Whether the container's timestamps are exact enough to show a single lost packet. */
  static boolean hasExactStamps(Demuxer demuxer) {
    return demuxer.container().is("matroska", "mov", "mpegts", "mpeg", "flv", "live_flv", "nut")
        || (demuxer.container().is("ogg") && !isVorbis(demuxer));
  }

  private static boolean isVorbis(Demuxer demuxer) {
    return demuxer.stream().codecpar().codec_id() == avcodec.AV_CODEC_ID_VORBIS;
  }

  private static double minGapS(Demuxer demuxer) {
    double minS = Math.max(ShortGapDetector.MIN_GAP_S, 2 * demuxer.tickS());
    int rate = demuxer.stream().codecpar().sample_rate();
    return isVorbis(demuxer) ? Math.max(minS, VORBIS_STAMP_ERROR_FRAMES / rate) : minS;
  }

  /** The next samples, which are valid until the next call, or null at the end. */
  @Nullable Piece next() throws IOException {
    while (true) {
      freeCurrent();
      if (ahead.isEmpty() && !decodeAhead()) {
        return null;
      }
      Decoded decoded = ahead.remove();
      current = decoded;
      double gapS = decoded.gapS + shortGapS(decoded);
      position += Math.round(gapS * decoded.frame.sample_rate());
      int from = (int) Math.min(decoded.frames, Math.max(0, -position));
      int to = unpaddedFrames(decoded.frames);
      position += decoded.frames;
      if (from > 0 || to < decoded.frames) {
        warnings.markRetimed();
      }
      if (from < to) {
        return new Piece(decoded.frame, from, to, gapS);
      }
    }
  }

  private double shortGapS(Decoded decoded) throws IOException {
    if (shortGaps == null) {
      return 0;
    }
    double lengthS = (double) decoded.frames / decoded.frame.sample_rate();
    if (!shortGaps.isSuspect(decoded.jumpS)) {
      return shortGaps.advanceAndGetGapS(decoded.jumpS, lengthS);
    }
    while (ahead.size() < ShortGapDetector.WINDOW && !decoderEnded) {
      decodeAhead();
    }
    double[] laterJumpsS = ahead.stream().mapToDouble(Decoded::jumpS).toArray();
    double gapS = shortGaps.advanceAndGetGapS(decoded.jumpS, lengthS, laterJumpsS);
    if (gapS > 0) {
      decoder.recordFilledGap(gapS);
      warnings.markRetimed();
    }
    return gapS;
  }

  /**
   * Cuts the current codec frame at the tag's length, but only if no more than the declared padding
   * follows. A tag that outlived an edit therefore cannot remove audio.
   */
  private int unpaddedFrames(int frames) throws IOException {
    if (gapless == null || gapless.frames() == 0) {
      return frames;
    }
    long wanted = gapless.frames() - position;
    if (wanted < 0 || wanted >= frames) {
      return frames;
    }
    long excess = frames - wanted + ahead.stream().mapToLong(Decoded::frames).sum();
    while (excess <= gapless.paddingFrames() && decodeAhead()) {
      excess += ahead.getLast().frames;
    }
    if (excess > gapless.paddingFrames()) {
      warnings.add("the audio is longer than its iTunSMPB tag states, so it was read to its end");
      return frames;
    }
    freeAhead();
    return (int) wanted;
  }

  private boolean decodeAhead() throws IOException {
    decoderEnded = decoderEnded || !decoder.next();
    if (decoderEnded) {
      return false;
    }
    double stampS = decoder.stampS();
    double dueS = expectedStampS + decoder.gapS();
    if (decodedCount++ == 0) {
      startS = decoder.startS();
    }
    // Muxers disagree on how the encoder's delay moves the first timestamp, so it is not compared.
    double jumpS = decodedCount > 2 && Math.abs(stampS - dueS) <= MAX_JUMP_S ? stampS - dueS : 0;
    double lengthS = (double) decoder.frames() / decoder.sampleRate();
    expectedStampS = (Double.isNaN(stampS) ? dueS : stampS) + lengthS;
    AVFrame frame = Libav.allocated(avutil.av_frame_clone(decoder.frame()));
    ahead.add(new Decoded(frame, decoder.frames(), decoder.gapS(), jumpS));
    return true;
  }

  /** The time of the first sample on the container's clock. */
  double startS() {
    return startS;
  }

  /** The decoder, which is ahead of this object only in formats that cannot seek exactly. */
  FrameDecoder decoder() {
    return decoder;
  }

  private void freeCurrent() {
    if (current != null) {
      avutil.av_frame_free(current.frame);
      current = null;
    }
  }

  private void freeAhead() {
    while (!ahead.isEmpty()) {
      avutil.av_frame_free(ahead.remove().frame);
    }
  }

  @Override
  public void close() {
    freeCurrent();
    freeAhead();
    decoder.close();
  }
}
