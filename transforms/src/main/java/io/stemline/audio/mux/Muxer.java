package io.stemline.audio.mux;

import io.stemline.audio.ffmpeg.Libav;
import io.stemline.audio.tags.Chapter;
import io.stemline.audio.tags.Id3v2;
import io.stemline.audio.tags.Metadata;
import io.stemline.audio.tags.Mp4Tags;
import io.stemline.audio.tags.VorbisComments;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avformat.AVChapter;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avformat.AVStream;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.javacpp.Pointer;
import org.bytedeco.javacpp.PointerPointer;

/** Writes packets to a container, without changing their order or timestamps. */
public final class Muxer implements Closeable {
  private final String container;
  private final SeekableByteChannel channel;
  private final AvioWriter writer;
  private final AVFormatContext format = Libav.allocated(avformat.avformat_alloc_context());
  private Completion completion = () -> {};

  /** A change to the file after FFmpeg has finished it. */
  private interface Completion {
    void run() throws IOException;
  }

  /** The container rejected a stream or a packet. This is not a disk error. */
  public static final class RefusedException extends IOException {
    private static final long serialVersionUID = 1L;

    RefusedException(String message) {
      super(message);
    }
  }

  /**
   * Takes ownership of an empty channel.
   *
   * @param container FFmpeg's name for the muxer
   */
  public Muxer(String container, SeekableByteChannel channel) {
    this.container = container;
    this.channel = channel;
    writer = new AvioWriter(channel);
    format.oformat(avformat.av_guess_format(container, null, null)).pb(writer.context());
    // Without the bit-exact flag, a file would contain random IDs.
    int flags = AVFormatContext.AVFMT_FLAG_BITEXACT | AVFormatContext.AVFMT_FLAG_CUSTOM_IO;
    format.flags(format.flags() | flags);
    // The encoder delay has negative timestamps, which must not be shifted.
    format.avoid_negative_ts(AVFormatContext.AVFMT_AVOID_NEG_TS_DISABLED);
    // MP4 keeps Dolby Vision and spherical video metadata only at this compliance level. QuickTime
    // is excluded, because at this level it would not record the colour order of raw video.
    if (!container.equals("mov")) {
      format.strict_std_compliance(avcodec.FF_COMPLIANCE_UNOFFICIAL);
    }
  }

  AVFormatContext format() {
    return format;
  }

  AVStream addStream(Map<String, String> tags) {
    AVStream stream = Libav.allocated(avformat.avformat_new_stream(format, null));
    return stream.metadata(Libav.dictionary(tags));
  }

  /** Copies the chapters of {@code source}, moved so that {@code originMs} becomes zero. */
  public void copyChapters(AVFormatContext source, long originMs) {
    int count = source.nb_chapters();
    PointerPointer<AVChapter> list = allocateChapters(count);
    for (int i = 0; i < count; i++) {
      AVChapter from = source.chapters(i);
      AVChapter to = new AVChapter(list.get(i));
      long origin = Math.round(originMs / 1000.0 / avutil.av_q2d(from.time_base()));
      to.id(from.id()).time_base(from.time_base()).start(Math.max(0, from.start() - origin));
      to.end(Math.max(to.start(), from.end() - origin));
      to.metadata(Libav.dictionary(Libav.entries(from.metadata())));
    }
  }

  private void addChapters(List<Chapter> given, int sampleRate) {
    List<Chapter> chapters = new ArrayList<>(given);
    // The first chapter of an MP4 file always starts at zero.
    if (!given.isEmpty() && Math.round(given.get(0).startS() * sampleRate) > 0) {
      chapters.add(0, new Chapter(0, given.get(0).startS(), ""));
    }
    PointerPointer<AVChapter> list = allocateChapters(chapters.size());
    for (int i = 0; i < chapters.size(); i++) {
      Chapter from = chapters.get(i);
      AVChapter to = new AVChapter(list.get(i));
      to.id(i).time_base().num(1).den(sampleRate);
      // MP4's chapter track has no gaps or overlaps: each chapter lasts until the next one.
      double endS = i + 1 < chapters.size() ? chapters.get(i + 1).startS() : from.endS();
      to.start(Math.round(from.startS() * sampleRate)).end(Math.round(endS * sampleRate));
      to.metadata(Libav.dictionary(Map.of("title", from.title())));
    }
  }

  /** Adds empty chapters, which are freed with the muxer. */
  private PointerPointer<AVChapter> allocateChapters(int count) {
    PointerPointer<AVChapter> list =
        new PointerPointer<>(
            Libav.allocated(avutil.av_calloc(count + 1L, Pointer.sizeof(Pointer.class))));
    for (int i = 0; i < count; i++) {
      list.put(i, Libav.allocated(avutil.av_mallocz(Pointer.sizeof(AVChapter.class))));
    }
    format.chapters(list).nb_chapters(count);
    return list;
  }

  /**
   * Writes the header of an audio file, once all streams are added. The channel must be readable,
   * because {@link #finish} adds the metadata that FFmpeg cannot write.
   */
  public void start(Metadata metadata, int sampleRate) throws IOException {
    if (metadata.isEmpty()) {
      start(Map.of(), sampleRate);
      return;
    }
    switch (container) {
      case "mp3" -> {
        byte[] tag = Id3v2.of(metadata, sampleRate);
        avformat.avio_write(format.pb(), tag, tag.length);
        writeHeader(Map.of(), sampleRate, Map.of("id3v2_version", "0"));
      }
      case "flac" -> {
        String padding = String.valueOf(VorbisComments.flacPaddingBytes(metadata));
        writeHeader(
            VorbisComments.forFlac(metadata, sampleRate),
            sampleRate,
            Map.of("metadata_header_padding", padding));
        completion = () -> VorbisComments.completeFlac(channel, metadata);
      }
      case "opus" -> {
        writeHeader(VorbisComments.forOpus(metadata, sampleRate), sampleRate, Map.of());
        completion = () -> VorbisComments.completeOpus(channel);
      }
      case "ipod", "mp4" -> {
        addChapters(metadata.chapters(), sampleRate);
        writeHeader(Mp4Tags.forMuxer(metadata, sampleRate), sampleRate, Map.of());
        completion = () -> Mp4Tags.complete(channel, metadata, sampleRate);
      }
      default -> start(metadata.tags(), sampleRate);
    }
  }

  /** Writes the header with FFmpeg's own mapping of the tags, once all streams are added. */
  public void start(Map<String, String> tags, int sampleRate) throws IOException {
    boolean cameraTags = tags.keySet().stream().anyMatch(key -> key.startsWith("com."));
    boolean anyName = cameraTags && format.nb_streams() > 1;
    writeHeader(tags, sampleRate, anyName ? Map.of("movflags", "+use_metadata_tags") : Map.of());
  }

  private void writeHeader(Map<String, String> tags, int sampleRate, Map<String, String> settings)
      throws IOException {
    format.metadata(Libav.dictionary(tags));
    AVDictionary options = Libav.dictionary(settings);
    // MP4 edit lists use this time scale. Milliseconds would not be sample-accurate.
    avutil.av_dict_set(options, "movie_timescale", String.valueOf(sampleRate), 0);
    int result = avformat.avformat_write_header(format, options);
    avutil.av_dict_free(options);
    check(result);
  }

  /** Writes {@code packet} and empties it. */
  void write(AVPacket packet) throws IOException {
    int result = avformat.av_write_frame(format, packet);
    avcodec.av_packet_unref(packet);
    check(result);
  }

  /** Completes the container. */
  public void finish() throws IOException {
    check(avformat.av_write_trailer(format));
    completion.run();
  }

  private void check(int result) throws IOException {
    writer.rethrow();
    if (result < 0) {
      throw new RefusedException(
          Libav.text(format.oformat().name()) + " refused a stream: " + Libav.describe(result));
    }
  }

  @Override
  public void close() throws IOException {
    if (!format.isNull()) {
      avformat.avformat_free_context(format);
      format.setNull();
      writer.close();
      channel.close();
    }
  }
}
