package io.stemline.audio.container;

import io.stemline.audio.ffmpeg.Libav;
import io.stemline.core.archive.ArchiveSignature;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Set;
import org.bytedeco.ffmpeg.avformat.AVInputFormat;
import org.bytedeco.ffmpeg.avformat.AVProbeData;
import org.bytedeco.ffmpeg.global.avformat;
import org.bytedeco.ffmpeg.global.avutil;
import org.bytedeco.javacpp.BytePointer;
import org.jspecify.annotations.Nullable;

/**
 * A file's container format, as detected by probing.
 *
 * @param name the first of the demuxer's names
 * @param certain false for a low-confidence guess, which even random bytes can produce
 * @param start the offset of the container, after any ID3 tags
 */
public record Container(AVInputFormat demuxer, String name, boolean certain, long start) {
  /**
   * The allowed demuxers. Each reads only the input file, so playlists and scripts are excluded.
   */
  private static final Set<String> ALLOWED =
      Set.of(
          """
          aac ac3 ac4 act adx aea aiff alp amr amrnb amrwb apac apc ape apm asf ast au avi avr
          bfstm bink binka bonk brstm caf codec2 daud dfpwm dhav dsf dss dts dtshd dv eac3 epaf flac
          flv fsb g722 g723_1 g729 gsm gxf hca hcom iamf iff ilbc ircam ivr laf lc3 live_flv loas
          lxf matroska mlp mmf mov mp3 mpc mpc8 mpeg mpegts mxf nistsphere nsp nsv nut nuv ogg oma
          osq pvf qcp qoa rka rm rso s337m sbc sds shn sln smk sox spdif swf tak truehd tta voc vqf
          w64 wav wavarc wsd wtv wv wve xwma
          """
              .strip()
              .split("\\s+"));

  private static final int FIRST_PROBE_BYTES = 1 << 12;
  private static final int MAX_PROBE_BYTES = 1 << 20;
  private static final int CERTAIN_SCORE = 26;

  /**
   * Detects the format from the content. The file name is used only if that fails, as it does for
   * headerless telephone audio.
   */
  public static Container probe(FileBytes bytes, long from, String fileName) throws IOException {
    long start = afterId3(bytes, from);
    if (start >= bytes.size()) {
      throw new TrackException(
          ErrorCode.EMPTY_AUDIO, start == 0 ? "the file is empty" : "the file holds only tags");
    }
    ByteBuffer head = ByteBuffer.allocate(ArchiveSignature.HEAD_BYTES);
    int headBytes = bytes.read(start, head);
    ArchiveSignature.refuse(Arrays.copyOf(head.array(), headBytes));
    Container found = null;
    for (int size = FIRST_PROBE_BYTES; size <= MAX_PROBE_BYTES; size *= 4) {
      found = probe(bytes, start, size, "");
      if ((found != null && found.certain) || start + size >= bytes.size()) {
        break;
      }
    }
    if (found == null || !(found.certain || ALLOWED.contains(found.name))) {
      Container named = probe(bytes, start, FIRST_PROBE_BYTES, fileName);
      found = named == null ? null : new Container(named.demuxer, named.name, false, start);
    }
    if (found == null || !(found.certain || ALLOWED.contains(found.name))) {
      throw unknown();
    }
    if (!ALLOWED.contains(found.name)) {
      throw new TrackException(
          ErrorCode.NOT_AUDIO,
          "the file is not audio or video, but " + Libav.text(found.demuxer.long_name()));
    }
    return found;
  }

  private static @Nullable Container probe(FileBytes bytes, long start, int size, String fileName)
      throws IOException {
    BytePointer buffer =
        new BytePointer(Libav.allocated(avutil.av_mallocz(size + avformat.AVPROBE_PADDING_SIZE)));
    try (AVProbeData data = new AVProbeData();
        BytePointer name = new BytePointer(fileName, StandardCharsets.UTF_8)) {
      int count = bytes.read(start, buffer.capacity(size).asByteBuffer());
      data.filename(name).buf(buffer).buf_size(count).mime_type(null);
      int[] score = {0};
      AVInputFormat demuxer = avformat.av_probe_input_format3(data, 1, score);
      if (demuxer == null) {
        return null;
      }
      String first = Libav.text(demuxer.name()).replaceFirst(",.*", "");
      return new Container(demuxer, first, score[0] >= CERTAIN_SCORE, start);
    } finally {
      avutil.av_free(buffer);
    }
  }

  /** Skips ID3 tags, because cover art can make a tag longer than the probe buffer. */
  private static long afterId3(FileBytes bytes, long from) throws IOException {
    long position = from;
    while (bytes.matches(position, "ID3")) {
      int size = 0;
      for (int i = 6; i < 10; i++) {
        size = (size << 7) | (bytes.at(position + i) & 0x7f);
      }
      boolean hasFooter = (bytes.at(position + 5) & 0x10) != 0;
      position += size + (hasFooter ? 20 : 10);
    }
    return position;
  }

  /** The error to report when this container's demuxer or decoder cannot read the file. */
  public TrackException unreadableError(String cause) {
    return certain ? new TrackException(ErrorCode.CORRUPT_AUDIO, cause) : unknown();
  }

  public boolean is(String... names) {
    return Arrays.asList(names).contains(name);
  }

  private static TrackException unknown() {
    return new TrackException(ErrorCode.NOT_AUDIO, "the file is in no known audio or video format");
  }
}
