package io.stemline.audio.mux;

import java.util.Locale;
import org.bytedeco.ffmpeg.avcodec.AVCodecParameters;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.ffmpeg.global.avutil;

/** A container that a video can be copied to, with the codec for the new audio stream. */
public enum VideoFormat {
  MP4("mp4", Codec.AAC, 256),
  MKV("matroska", Codec.FLAC_24, 0),
  MOV("mov", Codec.AAC, 256),
  WEBM("webm", Codec.OPUS, 160);

  private final String muxer;
  private final Codec codec;
  private final int kbps;

  VideoFormat(String muxer, Codec codec, int kbps) {
    this.muxer = muxer;
    this.codec = codec;
    this.kbps = kbps;
  }

  /** Whether a stream is video. Cover art does not count. */
  public static boolean isVideo(AVStream stream) {
    return stream.codecpar().codec_type() == avutil.AVMEDIA_TYPE_VIDEO
        && (stream.disposition() & avformat.AV_DISPOSITION_ATTACHED_PIC) == 0;
  }

  /**
   * Whether a stream is a video, subtitle or attachment stream that can be copied to this format.
   */
  public boolean supports(AVStream stream) {
    AVCodecParameters parameters = stream.codecpar();
    if (parameters.codec_type() == avutil.AVMEDIA_TYPE_ATTACHMENT) {
      return this == MKV;
    }
    // At this compliance level, Matroska also accepts AVI codecs.
    int level = avcodec.FF_COMPLIANCE_UNOFFICIAL;
    int id = parameters.codec_id();
    return (isVideo(stream) || parameters.codec_type() == avutil.AVMEDIA_TYPE_SUBTITLE)
        && id != avcodec.AV_CODEC_ID_NONE
        && avformat.avformat_query_codec(avformat.av_guess_format(muxer, null, null), id, level)
            > 0;
  }

  /**
   * The encoder settings for this format's audio. Their sample rate may differ from {@code
   * sampleRate}.
   */
  public StreamEncoder.Settings audioSettings(int sampleRate, int channels) {
    return new StreamEncoder.Settings(codec, codec.sampleRateFor(sampleRate), channels, kbps, null);
  }

  /** FFmpeg's name for the container. */
  public String muxer() {
    return muxer;
  }

  public String extension() {
    return name().toLowerCase(Locale.ROOT);
  }
}
