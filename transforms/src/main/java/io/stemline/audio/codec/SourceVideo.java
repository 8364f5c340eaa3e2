package io.stemline.audio.codec;

import io.stemline.audio.container.Container;
import io.stemline.audio.container.FileBytes;
import io.stemline.audio.ffmpeg.Libav;
import io.stemline.audio.mux.VideoFormat;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.ffmpeg.global.avutil;
import org.jspecify.annotations.Nullable;

/**
 * An input video that is open for copying, with its streams, start time and suitable containers.
 */
final class SourceVideo implements AutoCloseable {
  private static final int DOCTYPE_SEARCH_BYTES = 64;

  private final Demuxer demuxer;
  private final List<AVStream> streams;
  private final double audioStartS;
  private final @Nullable VideoFormat inputFormat;

  private SourceVideo(Demuxer demuxer, double audioStartS, @Nullable VideoFormat inputFormat) {
    this.demuxer = demuxer;
    this.streams = streams(demuxer);
    this.audioStartS = audioStartS;
    this.inputFormat = inputFormat;
  }

  /** Returns null if the file has no video stream. */
  static @Nullable SourceVideo open(FileBytes bytes, String fileName, @Nullable Integer audioStream)
      throws IOException {
    double audioStartS;
    VideoFormat inputFormat;
    Demuxer audio = Demuxer.open(bytes, 0, fileName, audioStream);
    try (FrameDecoder decoder = FrameDecoder.open(bytes, audio, new DecodeWarnings())) {
      if (streams(audio).stream().noneMatch(VideoFormat::isVideo)) {
        return null;
      }
      if (!decoder.next()) {
        throw audio.container().unreadableError("no part of the audio can be decoded");
      }
      audioStartS = decoder.startS();
      inputFormat = formatOf(audio, bytes);
    }
    return new SourceVideo(
        Demuxer.openToCopy(bytes, fileName, audioStream), audioStartS, inputFormat);
  }

  private static List<AVStream> streams(Demuxer demuxer) {
    AVFormatContext format = demuxer.format();
    return IntStream.range(0, format.nb_streams()).mapToObj(format::streams).toList();
  }

  /** The time of the first picture on the container's clock, or empty if there is no video. */
  static OptionalDouble pictureStartS(FileBytes bytes, String fileName, Demuxer audio)
      throws IOException {
    if (audio.container().is("mov") || streams(audio).stream().noneMatch(VideoFormat::isVideo)) {
      return statedStartS(audio);
    }
    // Without an index or a video decoder, FFmpeg may report the audio's start for the video too.
    AVPacket packet = Libav.allocated(avcodec.av_packet_alloc());
    try (Demuxer video = Demuxer.open(bytes, 0, fileName, audio.audioStreams().selected())) {
      List<Integer> indexes =
          streams(video).stream()
              .filter(VideoFormat::isVideo)
              .map(stream -> stream.discard(avcodec.AVDISCARD_DEFAULT).index())
              .toList();
      if (!video.next(packet, indexes::contains) || packet.pts() == avutil.AV_NOPTS_VALUE) {
        return statedStartS(audio);
      }
      AVStream stream = video.format().streams(packet.stream_index());
      return OptionalDouble.of(packet.pts() * avutil.av_q2d(stream.time_base()));
    } finally {
      avcodec.av_packet_free(packet);
    }
  }

  private static OptionalDouble statedStartS(Demuxer demuxer) {
    return streams(demuxer).stream()
        .filter(
            stream -> VideoFormat.isVideo(stream) && stream.start_time() != avutil.AV_NOPTS_VALUE)
        .mapToDouble(stream -> stream.start_time() * avutil.av_q2d(stream.time_base()))
        .min();
  }

  private static @Nullable VideoFormat formatOf(Demuxer demuxer, FileBytes bytes)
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

  /**
   * The formats that support at least one of the video streams, best first. Formats that support
   * more streams come first, and the input's format wins a tie.
   */
  List<VideoFormat> formats() {
    return Stream.of(VideoFormat.values())
        .filter(format -> videoStreamCount(format) > 0)
        .sorted(
            Comparator.comparingLong((VideoFormat format) -> -videoStreamCount(format))
                .thenComparingInt(format -> -streamsFor(format).size())
                .thenComparing(format -> format != inputFormat))
        .toList();
  }

  private long videoStreamCount(VideoFormat format) {
    return streamsFor(format).stream().filter(VideoFormat::isVideo).count();
  }

  /** The streams that can be copied to {@code format}. */
  List<AVStream> streamsFor(VideoFormat format) {
    return streams.stream().filter(format::supports).toList();
  }

  /** The video and subtitle streams that cannot be copied to {@code format}. */
  List<AVStream> unsupportedStreams(VideoFormat format) {
    return streams.stream()
        .filter(
            stream ->
                VideoFormat.isVideo(stream)
                    || stream.codecpar().codec_type() == avutil.AVMEDIA_TYPE_SUBTITLE)
        .filter(stream -> !format.supports(stream))
        .toList();
  }

  /** The time of the first decoded sample. */
  double audioStartS() {
    return audioStartS;
  }

  /**
   * The input time that becomes zero in the copy. A broadcast, for example, can start at any time.
   */
  long originMs() {
    double firstS = Math.min(audioStartS, statedStartS(demuxer).orElse(audioStartS));
    long firstMs = Math.round(firstS * 1000);
    return inputFormat == null ? firstMs : Math.min(0, firstMs);
  }

  Demuxer demuxer() {
    return demuxer;
  }

  @Override
  public void close() {
    demuxer.close();
  }
}
