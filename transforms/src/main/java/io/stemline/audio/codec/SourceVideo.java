package io.stemline.audio.codec;

import io.stemline.audio.container.Container;
import io.stemline.audio.container.FileBytes;
import io.stemline.audio.ffmpeg.Libav;
import io.stemline.audio.mux.VideoFormat;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.global.avutil;
import org.jspecify.annotations.Nullable;

/** A video that is open to be copied: its streams, its clock and the containers that suit it. */
final class SourceVideo implements AutoCloseable {
  private static final int DOCTYPE_SEARCH_BYTES = 64;

  private final Demuxer demuxer;
  private final List<AVStream> streams;
  private final double soundStartS;
  private final @Nullable VideoFormat own;

  private SourceVideo(Demuxer demuxer, double soundStartS, @Nullable VideoFormat own) {
    this.demuxer = demuxer;
    this.streams = streams(demuxer);
    this.soundStartS = soundStartS;
    this.own = own;
  }

  /** Null if the file has no picture. */
  static @Nullable SourceVideo open(FileBytes bytes, String fileName, @Nullable Integer audioStream)
      throws IOException {
    double soundStartS;
    VideoFormat own;
    Demuxer sound = Demuxer.open(bytes, 0, fileName, audioStream);
    try (FrameDecoder decoder = FrameDecoder.open(bytes, sound, new DecodeWarnings())) {
      if (streams(sound).stream().noneMatch(VideoFormat::isVideo)) {
        return null;
      }
      if (!decoder.next()) {
        throw sound.container().unreadableError("no part of the audio can be decoded");
      }
      long stamp = decoder.frame().pts();
      soundStartS = stamp == avutil.AV_NOPTS_VALUE ? 0 : stamp * sound.tickS() - decoder.holeS();
      own = ownFormat(sound, bytes);
    }
    return new SourceVideo(Demuxer.openToCopy(bytes, fileName, audioStream), soundStartS, own);
  }

  private static List<AVStream> streams(Demuxer demuxer) {
    AVFormatContext format = demuxer.format();
    return IntStream.range(0, format.nb_streams()).mapToObj(format::streams).toList();
  }

  private static @Nullable VideoFormat ownFormat(Demuxer demuxer, FileBytes bytes)
      throws IOException {
    Container container = demuxer.container();
    if (container.is("mov")) {
      String brand = Libav.entries(demuxer.format().metadata()).getOrDefault("major_brand", "qt");
      return brand.startsWith("qt") ? VideoFormat.MOV : VideoFormat.MP4;
    } else if (container.is("matroska")) {
      for (int i = 0; i < DOCTYPE_SEARCH_BYTES; i++) {
        if (bytes.matches(container.start() + i, "webm")) {
          return VideoFormat.WEBM;
        }
      }
      return VideoFormat.MKV;
    }
    return null;
  }

  /** The formats that hold a picture: first those that hold most, and of these the file's own. */
  List<VideoFormat> formats() {
    return Stream.of(VideoFormat.values())
        .filter(format -> pictures(format) > 0)
        .sorted(
            Comparator.comparingLong((VideoFormat format) -> -pictures(format))
                .thenComparingInt(format -> -streamsFor(format).size())
                .thenComparing(format -> format != own))
        .toList();
  }

  private long pictures(VideoFormat format) {
    return streamsFor(format).stream().filter(VideoFormat::isVideo).count();
  }

  /** The streams that go into a copy. */
  List<AVStream> streamsFor(VideoFormat format) {
    return streams.stream().filter(format::supports).toList();
  }

  /** The pictures and subtitles that do not. */
  List<AVStream> streamsLostIn(VideoFormat format) {
    return streams.stream()
        .filter(
            stream ->
                VideoFormat.isVideo(stream)
                    || stream.codecpar().codec_type() == avutil.AVMEDIA_TYPE_SUBTITLE)
        .filter(stream -> !format.supports(stream))
        .toList();
  }

  /** The time of the first decoded sample. */
  double soundStartS() {
    return soundStartS;
  }

  /** The time that is zero in a copy. A broadcast's clock, for one, starts anywhere. */
  long originMs() {
    double firstS = soundStartS;
    for (AVStream stream : streams) {
      if (VideoFormat.isVideo(stream) && stream.start_time() != avutil.AV_NOPTS_VALUE) {
        firstS = Math.min(firstS, stream.start_time() * avutil.av_q2d(stream.time_base()));
      }
    }
    long firstMs = Math.round(firstS * 1000);
    return own == null ? firstMs : Math.min(0, firstMs);
  }

  Demuxer demuxer() {
    return demuxer;
  }

  @Override
  public void close() {
    demuxer.close();
  }
}
