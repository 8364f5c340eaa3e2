package io.stemline.audio.codec;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.audio.container.FileBytes;
import io.stemline.audio.ffmpeg.Libav;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.bytedeco.ffmpeg.avcodec.AVCodecParameters;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avcodec.AVPacketSideData;
import org.bytedeco.ffmpeg.avformat.AVChapter;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.javacpp.IntPointer;

/** What a player would find in a video. Times count from the first picture that is shown. */
final class Film {
  final List<String> pictures = new ArrayList<>();
  final List<String> subtitles = new ArrayList<>();
  final List<Double> picturesS = new ArrayList<>();
  final List<String> chapters = new ArrayList<>();
  final Map<String, String> tags;
  final double clickS;
  double rotation;
  int soundStreams;

  Film(byte[] file) throws IOException {
    Libav.load();
    FileBytes bytes = new FileBytes(new MemoryChannel(file));
    try (Demuxer demuxer = Demuxer.openToCopy(bytes, "", null)) {
      tags = demuxer.tags(bytes).values();
      readHeader(demuxer.format());
      readPackets(demuxer);
    }
    double zeroS = Collections.min(picturesS);
    picturesS.replaceAll(timeS -> timeS - zeroS);
    clickS = peakS(bytes, Fixtures.decode(file)) - zeroS;
  }

  private void readHeader(AVFormatContext format) {
    for (int i = 0; i < format.nb_streams(); i++) {
      AVCodecParameters codec = format.streams(i).discard(avcodec.AVDISCARD_DEFAULT).codecpar();
      soundStreams += codec.codec_type() == avutil.AVMEDIA_TYPE_AUDIO ? 1 : 0;
      AVPacketSideData matrix =
          avcodec.av_packet_side_data_get(
              codec.coded_side_data(),
              codec.nb_coded_side_data(),
              avcodec.AV_PKT_DATA_DISPLAYMATRIX);
      if (matrix != null) {
        rotation = avutil.av_display_rotation_get(new IntPointer(matrix.data()));
      }
    }
    for (int i = 0; i < format.nb_chapters(); i++) {
      AVChapter chapter = format.chapters(i);
      long startMs = Math.round(1000 * chapter.start() * avutil.av_q2d(chapter.time_base()));
      chapters.add(startMs + " " + Libav.entries(chapter.metadata()).get("title"));
    }
  }

  private void readPackets(Demuxer demuxer) throws IOException {
    AVPacket packet = avcodec.av_packet_alloc();
    while (demuxer.next(packet, index -> true)) {
      AVStream stream = demuxer.format().streams(packet.stream_index());
      double timeS = packet.pts() * avutil.av_q2d(stream.time_base());
      byte[] data = new byte[packet.size()];
      packet.data().get(data);
      String text = new String(data, StandardCharsets.ISO_8859_1);
      if (stream.codecpar().codec_type() == avutil.AVMEDIA_TYPE_VIDEO) {
        pictures.add(text);
        if ((packet.flags() & avcodec.AV_PKT_FLAG_DISCARD) == 0) {
          picturesS.add(timeS);
        }
      } else if (stream.codecpar().codec_type() == avutil.AVMEDIA_TYPE_SUBTITLE) {
        subtitles.add(Math.round(1000 * timeS) + " " + text);
      }
      avcodec.av_packet_unref(packet);
    }
    avcodec.av_packet_free(packet);
  }

  private static double peakS(FileBytes bytes, Fixtures.Result sound) throws IOException {
    float[] samples = sound.samples()[0];
    int peak = 0;
    for (int i = 0; i < samples.length; i++) {
      peak = samples[i] > samples[peak] ? i : peak;
    }
    Demuxer demuxer = Demuxer.open(bytes, 0, "", null);
    try (FrameDecoder decoder = FrameDecoder.open(bytes, demuxer, new DecodeWarnings())) {
      assertThat(decoder.next()).isTrue();
      return decoder.frame().pts() * demuxer.tickS() + (double) peak / sound.rate();
    }
  }
}
