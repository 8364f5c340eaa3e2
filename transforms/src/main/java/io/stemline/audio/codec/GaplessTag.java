package io.stemline.audio.codec;

import io.stemline.audio.ffmpeg.Libav;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.bytedeco.ffmpeg.global.avcodec;
import org.jspecify.annotations.Nullable;

/**
 * The encoder delay and padding that an {@code iTunSMPB} tag declares, in sample frames.
 *
 * @param delayFrames the part of the delay that FFmpeg does not remove
 * @param frames the length of the audio without delay and padding, or 0 if the tag omits it
 */
record GaplessTag(int delayFrames, long frames, int paddingFrames) {
  /** Hexadecimal fields: a reserved one, the delay, the padding and the length. */
  private static final Pattern FIELDS =
      Pattern.compile(
          "\\s*\\p{XDigit}+ +0*(\\p{XDigit}{1,4}) +0*(\\p{XDigit}{1,4}) +0*(\\p{XDigit}{1,12})\\b");

  /** The tag counts only the encoder's delay. Every MP3 decoder adds this much. */
  private static final int MP3_DECODER_DELAY_FRAMES = 529;

  private static final int MAX_DELAY_FRAMES = 1 << 14;

  /** Returns null if the stream has no valid tag, or if the tag does not apply to it. */
  static @Nullable GaplessTag of(Demuxer demuxer) {
    int codec = demuxer.stream().codecpar().codec_id();
    boolean mp4 = demuxer.container().is("mov") && codec == avcodec.AV_CODEC_ID_AAC;
    // Transcoders copy the tag, so a LAME header wins. FFmpeg reports that header as a late start.
    boolean mp3 =
        demuxer.container().is("mp3")
            && codec == avcodec.AV_CODEC_ID_MP3
            && demuxer.stream().start_time() <= 0;
    if (!mp4 && !mp3 && !demuxer.container().is("aac")) {
      return null;
    }
    for (Map.Entry<String, String> tag : Libav.entries(demuxer.format().metadata()).entrySet()) {
      Matcher fields = FIELDS.matcher(tag.getValue());
      if (tag.getKey().toLowerCase(Locale.ROOT).contains("itunsmpb") && fields.lookingAt()) {
        int delay = Integer.parseInt(fields.group(1), 16);
        int padding = Integer.parseInt(fields.group(2), 16);
        long frames = Long.parseLong(fields.group(3), 16);
        if (delay > MAX_DELAY_FRAMES || delay + padding == 0) {
          return null;
        }
        if (!mp4) {
          return new GaplessTag(delay + (mp3 ? MP3_DECODER_DELAY_FRAMES : 0), frames, padding);
        }
        // An HE-AAC track may count time at half of the decoded sample rate.
        double framesPerTick = demuxer.stream().codecpar().sample_rate() * demuxer.tickS();
        int scale = Math.abs(framesPerTick - 2) < 1e-6 ? 2 : 1;
        return new GaplessTag(0, frames * scale, padding * scale);
      }
    }
    return null;
  }
}
