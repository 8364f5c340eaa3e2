package io.stemline.audio.codec;

import io.stemline.audio.container.FileBytes;
import io.stemline.audio.container.FileTags;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.tags.Metadata;
import io.stemline.audio.tags.MetadataReader;
import java.io.IOException;
import java.util.OptionalDouble;
import org.bytedeco.ffmpeg.avcodec.AVCodecParameters;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.ffmpeg.global.avutil;

/**
 * What a file says about itself before any audio is decoded.
 *
 * @param bits as {@link AudioDecoder#sourceBits} returns
 * @param pictureStartS the time of the first picture on the container's clock; empty without video
 */
record SourceHeader(
    FileTags tags,
    Metadata metadata,
    int bits,
    AudioStreams audioStreams,
    OptionalDouble pictureStartS) {
  /** Rounded timestamps and the delay of Opus move the audio by less than this. */
  private static final double SAME_CLOCK_S = 0.01;

  static SourceHeader read(FileBytes bytes, String fileName, Demuxer demuxer) throws IOException {
    FileTags tags = demuxer.tags(bytes);
    int rate = demuxer.stream().codecpar().sample_rate();
    return new SourceHeader(
        tags,
        MetadataReader.read(demuxer.format(), demuxer.container(), bytes, tags.values(), rate),
        bits(demuxer.stream().codecpar()),
        demuxer.audioStreams(),
        SourceVideo.pictureStartS(bytes, fileName, demuxer));
  }

  private static int bits(AVCodecParameters codec) {
    var descriptor = avcodec.avcodec_descriptor_get(codec.codec_id());
    if (descriptor == null || (descriptor.props() & avcodec.AV_CODEC_PROP_LOSSLESS) == 0) {
      return 0;
    }
    int stated = codec.bits_per_raw_sample();
    int bits = stated > 0 ? stated : avutil.av_get_bytes_per_sample(codec.format()) * Byte.SIZE;
    return bits <= 16 ? 16 : bits <= 24 ? 24 : 32;
  }

  /** Converts a time on the container's clock to seconds after the first picture. */
  OptionalDouble afterPictureS(double clockS) {
    return pictureStartS.stream()
        .map(startS -> Math.round((clockS - startS) * 1e6) / 1e6)
        .findAny();
  }

  /** Warns if an excerpt's offset is not the time that a video player shows. */
  void warnIfClocksDiffer(double audioClockS, Excerpt excerpt, DecodeWarnings warnings) {
    double startS = afterPictureS(audioClockS).orElse(0);
    if (!excerpt.isWhole() && Math.abs(startS) > SAME_CLOCK_S) {
      warnings.add(
          "the audio starts %.3f s %s the picture, and offset_s counts from the start of the audio,"
              + " so the excerpt starts at %.3f s of the video",
          Math.abs(startS), startS > 0 ? "after" : "before", excerpt.offsetS() + startS);
    }
  }
}
