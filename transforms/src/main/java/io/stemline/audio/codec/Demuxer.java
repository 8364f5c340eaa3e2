package io.stemline.audio.codec;

import io.stemline.audio.container.AudioByteRange;
import io.stemline.audio.container.AvioReader;
import io.stemline.audio.container.Container;
import io.stemline.audio.container.FileBytes;
import io.stemline.audio.container.FileTags;
import io.stemline.audio.ffmpeg.Libav;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.StringJoiner;
import java.util.function.IntPredicate;
import org.bytedeco.ffmpeg.avcodec.AVCodec;
import org.bytedeco.ffmpeg.avcodec.AVCodecParameters;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.bytedeco.ffmpeg.avutil.AVDictionaryEntry;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.javacpp.Pointer;
import org.bytedeco.javacpp.PointerPointer;
import org.jspecify.annotations.Nullable;

/** Reads the packets of one audio stream of a file, or of one link of a chained Ogg file. */
final class Demuxer implements AutoCloseable {
  private static final int MAX_ERRORS_IN_A_ROW = 1000;
  private static final int SAMPLED_PACKETS = 4096;
  private static final String AUDIO_DECODERS = audioDecoders();

  private final Container container;
  private final AudioByteRange byteRange;
  private final long lengthBytes;
  private final AvioReader reader;
  private final AVFormatContext format = Libav.allocated(avformat.avformat_alloc_context());
  private final AVPacket lookahead = Libav.allocated(avcodec.av_packet_alloc());
  private final List<AVStream> audio = new ArrayList<>();
  private int streamIndex;
  private double tickS;
  private boolean readFailed;

  private Demuxer(Container container, AudioByteRange byteRange, FileBytes bytes, long start) {
    this.container = container;
    this.byteRange = byteRange;
    this.lengthBytes = byteRange.end() - start;
    this.reader = new AvioReader(bytes, start, byteRange.audioEnd());
  }

  static Demuxer open(FileBytes bytes, long start, String fileName, @Nullable Integer audioStream)
      throws IOException {
    // Without the whitelist, FFmpeg would decode video frames while it detects the streams.
    return open(bytes, start, fileName, audioStream, Map.of("codec_whitelist", AUDIO_DECODERS));
  }

  /** Opens a file for stream copying, which needs the codec parameters of every stream. */
  static Demuxer openToCopy(FileBytes bytes, String fileName, @Nullable Integer audioStream)
      throws IOException {
    return open(bytes, 0, fileName, audioStream, Map.of("fflags", "+genpts"));
  }

  private static Demuxer open(
      FileBytes bytes,
      long start,
      String fileName,
      @Nullable Integer audioStream,
      Map<String, String> options)
      throws IOException {
    Container container = Container.probe(bytes, start, fileName);
    // Only these demuxers can read a leading ID3 tag. For the others, the tag would hide the
    // header.
    long first = container.is("mp3", "aac", "flac", "tta") ? start : container.start();
    Demuxer demuxer = new Demuxer(container, AudioByteRange.of(container, bytes), bytes, first);
    try {
      demuxer.readHeader(options);
      demuxer.select(audioStream);
      Encryption.checkHeader(demuxer);
      return demuxer;
    } catch (IOException | RuntimeException | Error e) {
      demuxer.close();
      throw e;
    }
  }

  private void readHeader(Map<String, String> settings) throws IOException {
    AVDictionary options = Libav.dictionary(settings);
    // No protocol is named "none", so a demuxer cannot open files or URLs that the input refers to.
    avutil.av_dict_set(options, "protocol_whitelist", "none", 0);
    if (byteRange.understated() && container.is("wav")) {
      avutil.av_dict_set(options, "ignore_length", "1", 0);
    }
    if (container.is("wav")) {
      // Four packets are enough to detect DTS in a WAV file. The default of 32 takes as long as
      // decoding the whole song.
      avutil.av_dict_set(options, "max_probe_packets", "4", 0);
    }
    format.pb(reader.context());
    int result = avformat.avformat_open_input(format, "", container.demuxer(), options);
    avutil.av_dict_free(options);
    reader.rethrow();
    if (result < 0) {
      throw container.unreadableError(
          "the file's header or index is damaged or missing (" + Libav.describe(result) + ")");
    }
    // The result is ignored, because an error may concern another stream. The decoder detects
    // errors in the selected stream.
    avformat.avformat_find_stream_info(format, (PointerPointer<?>) null);
    reader.rethrow();
  }

  private void select(@Nullable Integer wanted) throws TrackException {
    for (int i = 0; i < format.nb_streams(); i++) {
      AVStream stream = format.streams(i).discard(avcodec.AVDISCARD_ALL);
      if (stream.codecpar().codec_type() == avutil.AVMEDIA_TYPE_AUDIO) {
        audio.add(stream);
      }
    }
    if (audio.isEmpty()) {
      throw new TrackException(ErrorCode.NOT_AUDIO, "the file holds no audio stream");
    }
    if (wanted != null && (wanted < 0 || wanted >= audio.size())) {
      String valid = audio.size() == 1 ? "0" : "0 to " + (audio.size() - 1);
      throw new TrackException(
          ErrorCode.NOT_AUDIO, "the file has no audio stream " + wanted + ", only " + valid);
    }
    // On a tie the first stream is chosen. In a multitrack stem file, that stream is the mixture.
    AVStream chosen =
        wanted != null
            ? audio.get(wanted)
            : Collections.max(audio, Comparator.comparingInt(Demuxer::preference));
    streamIndex = chosen.discard(avcodec.AVDISCARD_DEFAULT).index();
    tickS = avutil.av_q2d(chosen.time_base());
    AVCodecParameters codec = chosen.codecpar();
    AudioLimits.checkChannels(codec.ch_layout().nb_channels());
    if (codec.sample_rate() > 0) {
      AudioLimits.checkSampleRate(codec.sample_rate());
    }
  }

  private static int preference(AVStream stream) {
    AVCodecParameters codec = stream.codecpar();
    boolean playable =
        codec.sample_rate() > 0 && avcodec.avcodec_find_decoder(codec.codec_id()) != null;
    boolean isDefault = (stream.disposition() & avformat.AV_DISPOSITION_DEFAULT) != 0;
    return (playable ? 2 : 0) + (isDefault ? 1 : 0);
  }

  /** Reads the stream's next packet into an empty {@code packet}, or returns false at the end. */
  boolean next(AVPacket packet) throws IOException {
    if (lookahead.size() > 0) {
      avcodec.av_packet_move_ref(packet, lookahead);
      return true;
    }
    return next(packet, index -> index == streamIndex);
  }

  /** Whether the stream has no further packet. */
  boolean atEnd() throws IOException {
    return lookahead.size() == 0 && !next(lookahead);
  }

  /**
   * Reads the next packet of any {@code wanted} stream. These streams must not be set to discard.
   */
  boolean next(AVPacket packet, IntPredicate wanted) throws IOException {
    for (int errors = 0; errors < MAX_ERRORS_IN_A_ROW; ) {
      int result = avformat.av_read_frame(format, packet);
      reader.rethrow();
      if (result == avutil.AVERROR_EOF) {
        return false;
      } else if (result < 0) {
        readFailed |= result != avutil.AVERROR_EAGAIN();
        errors++;
      } else if (wanted.test(packet.stream_index()) && packet.size() > 0) {
        return true;
      } else {
        avcodec.av_packet_unref(packet);
      }
    }
    return false;
  }

  /** Seeks to a timestamp. Returns false if the seek fails. */
  boolean seek(long stamp) throws IOException {
    int result = avformat.av_seek_frame(format, streamIndex, stamp, avformat.AVSEEK_FLAG_BACKWARD);
    reader.rethrow();
    return result >= 0;
  }

  /** Estimates the duration from the bit rate of the first packets, and consumes those packets. */
  double sampledDurationS() throws IOException {
    AVPacket packet = Libav.allocated(avcodec.av_packet_alloc());
    try {
      double seconds = 0;
      long position = 1;
      for (int i = 0; i < SAMPLED_PACKETS; i++) {
        if (!next(packet)) {
          return seconds;
        }
        seconds += packet.duration() * tickS;
        position = Math.max(position, packet.pos()) + (packet.pos() < 0 ? packet.size() : 0);
        avcodec.av_packet_unref(packet);
      }
      return seconds * lengthBytes / position;
    } finally {
      avcodec.av_packet_free(packet);
    }
  }

  /**
   * Estimates the whole file's duration, assuming that later Ogg links have this link's bit rate.
   */
  OptionalDouble fileDurationHintS(long fileBytes) {
    return durationHintS().stream().map(seconds -> seconds * fileBytes / lengthBytes).findAny();
  }

  /** The duration from the header, or else an estimate from the bit rate. */
  private OptionalDouble durationHintS() {
    long ticks = stream().duration();
    double seconds = ticks > 0 ? ticks * tickS : format.duration() / (double) avutil.AV_TIME_BASE;
    return seconds > 0 ? OptionalDouble.of(seconds) : OptionalDouble.empty();
  }

  /** The duration that the file declares for the selected stream, or 0 if it declares none. */
  double statedDurationS() {
    boolean estimated = format.duration_estimation_method() == avformat.AVFMT_DURATION_FROM_BITRATE;
    if (estimated) {
      return 0;
    }
    if (container.is("matroska")) {
      // The header has the duration of the longest stream. Muxers store each stream's duration in a
      // tag.
      AVDictionaryEntry tag = avutil.av_dict_get(stream().metadata(), "DURATION", null, 0);
      long[] micros = {0};
      if (tag != null && avutil.av_parse_time(micros, Libav.text(tag.value()), 1) >= 0) {
        return micros[0] / 1e6 - Math.max(0, stream().start_time()) * tickS;
      }
    }
    // These containers report the duration of the whole file for every stream.
    boolean shared = container.is("matroska", "flv", "asf", "nut", "rm", "mpeg", "mpegts");
    return shared && format.nb_streams() > 1 ? 0 : durationHintS().orElse(0);
  }

  /** The tags of the file and then of the stream, under FFmpeg's common names in lower case. */
  FileTags tags(FileBytes bytes) throws IOException {
    return FileTags.read(container, byteRange, bytes, format.metadata(), stream().metadata());
  }

  AudioStreams audioStreams() {
    return AudioStreams.of(audio, audio.indexOf(stream()));
  }

  AVFormatContext format() {
    return format;
  }

  AVStream stream() {
    return format.streams(streamIndex);
  }

  Container container() {
    return container;
  }

  AudioByteRange byteRange() {
    return byteRange;
  }

  /** The time base: the seconds in one unit of the stream's timestamps. */
  double tickS() {
    return tickS;
  }

  /** Whether a part of the container could not be parsed. */
  boolean readFailed() {
    return readFailed;
  }

  @Override
  public void close() {
    avcodec.av_packet_free(lookahead);
    avformat.avformat_close_input(format);
    reader.close();
  }

  private static String audioDecoders() {
    StringJoiner names = new StringJoiner(",");
    try (PointerPointer<Pointer> cursor = new PointerPointer<>(1)) {
      cursor.put(0, null);
      for (AVCodec codec = avcodec.av_codec_iterate(cursor);
          codec != null;
          codec = avcodec.av_codec_iterate(cursor)) {
        if (codec.type() == avutil.AVMEDIA_TYPE_AUDIO && avcodec.av_codec_is_decoder(codec) != 0) {
          names.add(Libav.text(codec.name()));
        }
      }
    }
    return names.toString();
  }
}
