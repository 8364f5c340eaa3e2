package io.stemline.audio.mux;

import io.stemline.audio.ffmpeg.Libav;
import java.io.IOException;
import org.bytedeco.ffmpeg.avcodec.AVCodecParameters;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.ffmpeg.global.avutil;

/**
 * Copies one stream's packets to a {@link Muxer}, and fixes timestamps that the muxer would reject.
 */
public final class StreamCopy {
  private static final long NONE = avutil.AV_NOPTS_VALUE;

  /**
   * A larger jump is a timestamp reset, in containers that allow one. GapDetector uses the same two
   * limits.
   */
  private static final double RESTART_BACK_S = 1;

  private static final double RESTART_AHEAD_S = 10;

  /** A timestamp further than this from the start must be corrupt. */
  private static final double MAX_TIMESTAMP_S = 7 * 24 * 3600;

  private final Muxer muxer;
  private final AVStream source;
  private final AVStream target;
  private final boolean video;
  private final boolean clockRestarts;
  private double shiftS;
  private long lastDts = NONE;
  private long lastDuration = 1;

  /**
   * Adds a stream to a muxer that has not started.
   *
   * @param originMs the source time that becomes zero
   * @param clockRestarts whether the source may join several recordings, each with separate
   *     timestamps
   */
  public StreamCopy(Muxer muxer, AVStream source, long originMs, boolean clockRestarts) {
    this.muxer = muxer;
    this.source = source;
    this.video = VideoFormat.isVideo(source);
    this.clockRestarts = clockRestarts && video;
    shiftS = -originMs / 1000.0;
    target = muxer.addStream(Libav.entries(source.metadata()));
    AVCodecParameters codec = target.codecpar();
    // The rotation and the HDR metadata are among the parameters.
    Libav.check(avcodec.avcodec_parameters_copy(codec, source.codecpar()), "copy a stream");
    // Apple's players distinguish hvc1 from hev1, so keep the codec tag if the output container
    // maps it to the same codec.
    int tagged = avformat.av_codec_get_id(muxer.format().oformat().codec_tag(), codec.codec_tag());
    if (tagged != codec.codec_id()) {
      codec.codec_tag(0);
    }
    target.time_base(source.time_base()).disposition(source.disposition());
    target.avg_frame_rate(source.avg_frame_rate());
    if (source.sample_aspect_ratio().num() > 0) {
      codec.sample_aspect_ratio(source.sample_aspect_ratio());
    }
    target.sample_aspect_ratio(codec.sample_aspect_ratio());
  }

  public boolean isVideo() {
    return video;
  }

  /**
   * Converts a packet's timestamps to the output's time base, and returns its decoding time in
   * seconds.
   */
  public double restamp(AVPacket packet) {
    double tickS = avutil.av_q2d(target.time_base());
    long pts = convertStamp(packet.pts(), tickS);
    long dts = convertStamp(packet.dts(), tickS);
    long duration = avutil.av_rescale_q(packet.duration(), source.time_base(), target.time_base());
    duration = duration < 0 || duration > Integer.MAX_VALUE / 2 ? 0 : duration;
    long expected = lastDts == NONE ? 0 : lastDts + lastDuration;
    if (pts == NONE) {
      pts = dts == NONE ? expected : dts;
    }
    if (dts == NONE) {
      // Matroska stores only presentation times. FFmpeg infers decoding times only after a few
      // packets.
      long reordering = source.codecpar().video_delay() * Math.max(1, duration);
      dts = lastDts == NONE ? pts - reordering : Math.min(pts, expected);
    }
    double stepS = (dts - expected) * tickS;
    if (clockRestarts && lastDts != NONE && (stepS < -RESTART_BACK_S || stepS > RESTART_AHEAD_S)) {
      shiftS -= stepS;
      pts += expected - dts;
      dts = expected;
    }
    if (lastDts != NONE) {
      boolean mayRepeat = (muxer.format().oformat().flags() & avformat.AVFMT_TS_NONSTRICT) != 0;
      dts = Math.max(Math.min(dts, pts), lastDts + (mayRepeat ? 0 : 1));
    }
    packet.pts(Math.max(pts, dts)).dts(dts).duration(duration);
    lastDts = dts;
    lastDuration = Math.max(1, duration);
    return dts * tickS;
  }

  private long convertStamp(long stamp, double tickS) {
    double seconds = stamp * avutil.av_q2d(source.time_base()) + shiftS;
    return stamp == NONE || Math.abs(seconds) > MAX_TIMESTAMP_S
        ? NONE
        : Math.round(seconds / tickS);
  }

  /** Writes a restamped packet and empties it. */
  public void write(AVPacket packet) throws IOException {
    muxer.write(packet.stream_index(target.index()).pos(-1));
  }
}
