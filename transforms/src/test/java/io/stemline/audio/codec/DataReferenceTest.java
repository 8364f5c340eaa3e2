package io.stemline.audio.codec;

import static io.stemline.audio.codec.Fixtures.text;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.ffmpeg.Libav;
import io.stemline.core.error.TrackException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.bytedeco.ffmpeg.avcodec.AVPacket;
import org.bytedeco.ffmpeg.avformat.AVFormatContext;
import org.bytedeco.ffmpeg.avutil.AVDictionary;
import org.bytedeco.ffmpeg.global.avcodec;
import org.bytedeco.ffmpeg.global.avformat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A QuickTime track may say that its samples lie in another file. */
class DataReferenceTest {
  private static final int SELF_REFERENCE_BYTES = 12;

  @Test
  void aDataReferenceLeadsToNoOtherFile(@TempDir Path folder) throws IOException {
    byte[] song = Fixtures.bytes("index-at-end.m4a");
    Files.write(folder.resolve("song.m4a"), song);
    Path movie = Files.write(folder.resolve("movie.mov"), referringTo("disk/song.m4a", song));

    assertThat(firstPacketWhenFollowed(movie)).isNotEmpty().isSubstringOf(latin(song));
    assertThatThrownBy(
            () ->
                AudioDecoder.open(
                    Files.newByteChannel(movie), movie.toString(), null, Excerpt.WHOLE))
        .isInstanceOf(TrackException.class);
  }

  /** The song with its own samples erased, and an alias record in place of its self-reference. */
  private static byte[] referringTo(String path, byte[] song) {
    ByteBuffer alias = ByteBuffer.allocate(200);
    alias.putInt(alias.capacity()).put(text("alis"));
    // One folder up and one name down, and then the path.
    alias.position(142).putShort((short) 1).putShort((short) 1);
    alias.position(162).putShort((short) 2).putShort((short) (path.length() + 1)).put(text(path));
    alias.put((byte) 0).putShort((short) -1);

    String atoms = latin(song);
    ByteBuffer movie = ByteBuffer.wrap(song.clone());
    Arrays.fill(movie.array(), atoms.indexOf("mdat") + 4, atoms.lastIndexOf("moov") - 4, (byte) 1);
    for (String parent : List.of("moov", "trak", "mdia", "minf", "dinf", "dref")) {
      int at = atoms.lastIndexOf(parent) - 4;
      movie.putInt(at, movie.getInt(at) + alias.capacity() - SELF_REFERENCE_BYTES);
    }
    int at = atoms.lastIndexOf("url ") - 4;
    return Fixtures.joined(
        Arrays.copyOf(movie.array(), at),
        alias.array(),
        Arrays.copyOfRange(movie.array(), at + SELF_REFERENCE_BYTES, song.length));
  }

  /** Shows that the reference is a working one. */
  private static String firstPacketWhenFollowed(Path movie) {
    Libav.load();
    AVFormatContext format = new AVFormatContext(null);
    AVDictionary options = Libav.dictionary(Map.of("enable_drefs", "1"));
    assertThat(avformat.avformat_open_input(format, movie.toString(), null, options)).isZero();
    AVPacket packet = avcodec.av_packet_alloc();
    try {
      assertThat(avformat.av_read_frame(format, packet)).isZero();
      byte[] data = new byte[packet.size()];
      packet.data().get(data);
      return latin(data);
    } finally {
      avcodec.av_packet_free(packet);
      avformat.avformat_close_input(format);
    }
  }

  private static String latin(byte[] bytes) {
    return new String(bytes, StandardCharsets.ISO_8859_1);
  }
}
