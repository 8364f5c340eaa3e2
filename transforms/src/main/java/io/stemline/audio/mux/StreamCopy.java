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
 * Copies one stream's packets to a {@link Muxer}, and mends the timestamps that it would refuse.
 */
public final class StreamCopy {
  private static final long NONE = avutil.AV_NOPTS_VALUE;

  /** Steps beyond these mean a new clock, where clocks restart. The decoder uses the same two. */
  private static final double RESTART_BACK_S = 1;

  private static final double RESTART_AHEAD_S = 10;

  /** Only damage puts a packet this far from the start. */
  private static final double FARTHEST_S = 7 * 24 * 3600;

  private final Muxer muxer;
  private final AVStream source;
  private final AVStream target;
  private final boolean picture;
  private final boolean clockRestarts;
  private double shiftS;
  private long lastDts = NONE;
  private long lastDuration = 1;

  /**
   * Adds a stream to a muxer that has not started.
   *
   * @param originMs the source's time that becomes zero
   * @param clockRestarts whether the source may join recordings that each have their own clock
   */
  public StreamCopy(Muxer muxer, AVStream source, long originMs, boolean clockRestarts) {
    this.muxer = muxer;
    this.source = source;
    this.picture = VideoFormat.isVideo(source);
    this.clockRestarts = clockRestarts && picture;
    shiftS = -originMs / 1000.0;
    target = muxer.addStream(Libav.entries(source.metadata()));
    AVCodecParameters codec = target.codecpar();
    // The rotation and the HDR metadata are among the parameters.
    Libav.check(avcodec.avcodec_parameters_copy(codec, source.codecpar()), "copy a stream");
    // Apple's players tell hvc1 from hev1, so the tag is kept wherever it means the same codec.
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
    return picture;
  }

  /** Gives a packet of the source the copy's timestamps, and returns when it is to be decoded. */
  public double restamp(AVPacket packet) {
    double tickS = avutil.av_q2d(target.time_base());
    long pts = moved(packet.pts(), tickS);
    long dts = moved(packet.dts(), tickS);
    long duration = avutil.av_rescale_q(packet.duration(), source.time_base(), target.time_base());
    duration = duration < 0 || duration > Integer.MAX_VALUE / 2 ? 0 : duration;
    long expected = lastDts == NONE ? 0 : lastDts + lastDuration;
    if (pts == NONE) {
      pts = dts == NONE ? expected : dts;
    }
    if (dts == NONE) {
      // Matroska stores only the time of showing, and FFmpeg infers the other after a few packets.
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

  private long moved(long stamp, double tickS) {
    double seconds = stamp * avutil.av_q2d(source.time_base()) + shiftS;
    return stamp == NONE || Math.abs(seconds) > FARTHEST_S ? NONE : Math.round(seconds / tickS);
  }

  /** Writes a restamped packet and empties it. */
  public void write(AVPacket packet) throws IOException {
    muxer.write(packet.stream_index(target.index()).pos(-1));
  }
}
