package io.stemline.audio.codec;

import static io.stemline.audio.codec.Fixtures.joined;
import static io.stemline.audio.codec.Fixtures.text;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tags that old programs wrote: after the audio, and in the local code page. */
class LegacyTagsTest {
  private static byte[] id3v1(byte[] title) {
    return joined(text("TAG"), Arrays.copyOf(title, 30), new byte[95]);
  }

  private static byte[] id3v2(int encoding, byte[] title) {
    byte[] frame =
        joined(
            text("TIT2"),
            new byte[] {0, 0, 0, (byte) (title.length + 1), 0, 0, (byte) encoding},
            title);
    return joined(text("ID3"), new byte[] {4, 0, 0, 0, 0, 0, (byte) frame.length}, frame);
  }

  private static byte[] uint32(int... values) {
    ByteBuffer bytes = ByteBuffer.allocate(4 * values.length).order(ByteOrder.LITTLE_ENDIAN);
    Arrays.stream(values).forEach(bytes::putInt);
    return bytes.array();
  }

  private static byte[] ape(boolean withHeader) {
    byte[] item = joined(uint32(900, 0), text("Comment\0" + "x".repeat(900)));
    int flags = withHeader ? 1 << 31 : 0;
    byte[] header =
        joined(text("APETAGEX"), uint32(2000, item.length + 32, 1, flags | 1 << 29, 0, 0));
    byte[] footer = joined(text("APETAGEX"), uint32(2000, item.length + 32, 1, flags, 0, 0));
    return joined(withHeader ? header : new byte[0], item, footer);
  }

  private static byte[] untaggedMp3() throws IOException {
    byte[] file = Fixtures.bytes("mono-48k.mp3");
    return Arrays.copyOfRange(file, 10 + (file[8] << 7 | file[9]), file.length);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "mono-8k.flac",
        "mono-48k.mp3",
        "chirp.aac",
        "mono-22k.ogg",
        "index-at-end.m4a",
        "late.ts",
        "video.webm",
        "wav"
      })
  void appendedTagsChangeNeitherTheSamplesNorTheWarnings(String name) throws IOException {
    byte[] file =
        name.equals("wav") ? Fixtures.wav(Fixtures.chirp(1, 8000), 8000, 0) : Fixtures.bytes(name);
    Fixtures.Result plain = Fixtures.decode(file);
    byte[] id3v1 = id3v1(text("Song"));
    byte[] id3v2 = id3v2(3, text("Song"));
    id3v2[5] = 0x10;
    List<byte[]> trailers =
        List.of(
            id3v1,
            ape(false),
            joined(Arrays.copyOf(text("TAG+Song"), 227), id3v1),
            joined(text("LYRICSBEGINla la laLYRICSEND"), id3v1),
            joined(ape(true), text("LYRICSBEGINLYR00002la000021LYRICS200"), id3v1),
            joined(id3v2, text("3DI"), Arrays.copyOfRange(id3v2, 3, 10)));

    for (byte[] trailer : trailers) {
      Fixtures.Result tagged = Fixtures.decode(joined(file, trailer));
      assertThat(tagged.warnings()).isEqualTo(plain.warnings());
      assertThat(Arrays.deepEquals(tagged.samples(), plain.samples())).isTrue();
    }
  }

  @Test
  void aTagDoesNotHideThatAFileIsCutShort() throws IOException {
    byte[] file = Fixtures.bytes("mono-8k.flac");
    byte[] cut = joined(Arrays.copyOf(file, file.length / 2), id3v1(text("Song")));

    assertThat(Fixtures.decode(cut).warnings()).anyMatch(warning -> warning.contains("cut short"));
  }

  @ParameterizedTest
  @CsvSource({
    "Песня, windows-1251",
    "Группа крови, windows-1251",
    "さくらの歌, windows-31j",
    "月亮代表我的心, GBK",
    "사랑의 노래, x-windows-949"
  })
  void aTitleInACodePageIsReadWithAWarning(String title, String charset) throws IOException {
    byte[] bytes = title.getBytes(Charset.forName(charset));
    byte[] info = joined(text("INFOINAM"), uint32(32), Arrays.copyOf(bytes, 32));
    byte[] wav =
        joined(
            Fixtures.wav(Fixtures.chirp(1, 8000), 8000, 0),
            text("LIST"),
            uint32(info.length),
            info);
    System.arraycopy(uint32(wav.length - 8), 0, wav, 4, 4);

    for (byte[] file :
        List.of(joined(untaggedMp3(), id3v1(bytes)), joined(id3v2(0, bytes), untaggedMp3()), wav)) {
      try (AudioDecoder decoder = Fixtures.open(file)) {
        assertThat(decoder.tags()).containsEntry("title", title);
        assertThat(decoder.warnings()).singleElement().asString().contains("guessed", charset);
        assertThat(decoder.hasRecodedTags()).isTrue();
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "1 Группа крови на рукаве, UTF-8, 1 Группа крови на",
    "1月亮代表我的心你问我爱你有多深, GBK, 1月亮代表我的心你问我爱你有多",
    "Café del Mar, windows-1252, Café del Mar",
    "Plain, US-ASCII, Plain"
  })
  void anId3v1TitleKeepsItsWholeCharacters(String title, String charset, String expected)
      throws IOException {
    byte[] file = joined(untaggedMp3(), id3v1(title.getBytes(Charset.forName(charset))));

    try (AudioDecoder decoder = Fixtures.open(file)) {
      assertThat(decoder.tags().get("title").strip()).isEqualTo(expected);
    }
  }

  @ParameterizedTest
  @CsvSource({"Björk à São Paulo, 0", "Þýðing, 3", "Ïåñíÿ, 3"})
  void aTitleInItsDeclaredEncodingIsKept(String title, int encoding) throws IOException {
    Charset charset = encoding == 0 ? StandardCharsets.ISO_8859_1 : StandardCharsets.UTF_8;

    try (AudioDecoder decoder =
        Fixtures.open(joined(id3v2(encoding, title.getBytes(charset)), untaggedMp3()))) {
      assertThat(decoder.tags()).containsEntry("title", title);
      assertThat(decoder.warnings()).isEmpty();
      assertThat(decoder.hasRecodedTags()).isFalse();
    }
  }
}
