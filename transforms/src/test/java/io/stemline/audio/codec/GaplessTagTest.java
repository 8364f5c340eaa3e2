package io.stemline.audio.codec;

import static io.stemline.audio.codec.Fixtures.bytes;
import static io.stemline.audio.codec.Fixtures.chirp;
import static io.stemline.audio.codec.Fixtures.decode;
import static io.stemline.audio.codec.Fixtures.drain;
import static io.stemline.audio.codec.Fixtures.joined;
import static io.stemline.audio.codec.Fixtures.slice;
import static io.stemline.audio.codec.Fixtures.text;
import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.audio.codec.Fixtures.Result;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class GaplessTagTest {
  private static final int FRAMES = 88200;
  private static final String MP3_TAG = fields(576, 78 * 1152 - 576 - FRAMES, FRAMES);
  private static final String AAC_TAG = fields(1024, 88 * 1024 - 1024 - FRAMES, FRAMES);

  private static String fields(int delay, int padding, int frames) {
    return " 00000000 %08X %08X %016X 00000000".formatted(delay, padding, frames);
  }

  private static byte[] int32(int value) {
    return ByteBuffer.allocate(4).putInt(value).array();
  }

  private static byte[] withId3(String name, String frameId, String value) throws IOException {
    byte[] body = text((frameId.equals("COMM") ? "\0eng" : "\0") + "iTunSMPB\0" + value);
    byte[] frame = joined(text(frameId), int32(body.length), new byte[2], body);
    return joined(text("ID3\3\0\0"), int32(frame.length), frame, bytes(name));
  }

  private static byte[] box(String type, byte[]... content) {
    byte[] body = joined(content);
    return joined(int32(body.length + 8), text(type), body);
  }

  /** Appends an item to the tag list, which is the last box of the file. */
  private static byte[] withItem(String name, String value) throws IOException {
    byte[] item =
        box(
            "----",
            box("mean", int32(0), text("com.apple.iTunes")),
            box("name", int32(0), text("iTunSMPB")),
            box("data", int32(1), int32(0), text(value)));
    ByteBuffer file = ByteBuffer.wrap(bytes(name));
    String content = new String(file.array(), StandardCharsets.ISO_8859_1);
    for (String parent : List.of("moov", "udta", "meta", "ilst")) {
      int at = content.lastIndexOf(parent) - 4;
      file.putInt(at, file.getInt(at) + item.length);
    }
    return joined(file.array(), item);
  }

  private static boolean changed(byte[] file) throws IOException {
    return DecoderChanges.affects(new MemoryChannel(file), "", null, Excerpt.WHOLE);
  }

  @ParameterizedTest
  @CsvSource({"bare.mp3, COMM", "bare.mp3, TXXX", "chirp.aac, COMM", "bare.m4a, ----"})
  void theDelayAndThePaddingAreRemoved(String name, String field) throws IOException {
    String tag = name.endsWith(".mp3") ? MP3_TAG : AAC_TAG;
    byte[] file = name.endsWith(".m4a") ? withItem(name, tag) : withId3(name, field, tag);
    Result result = decode(file);
    assertThat(result.frames()).isEqualTo(FRAMES);
    assertThat(Signals.snrDb(chirp(2, 44100), result.samples())).isGreaterThan(15);
    assertThat(result.warnings()).isEmpty();
    assertThat(changed(file)).isTrue();
    try (AudioDecoder decoder = Fixtures.open(file)) {
      assertThat(decoder.tags().values()).noneMatch(value -> value.contains("00000000"));
    }
  }

  @Test
  void anExcerptCountsFromTheEndOfTheDelay() throws IOException {
    byte[] file = withId3("bare.mp3", "COMM", MP3_TAG);
    Result part = drain(AudioDecoder.open(new MemoryChannel(file), "", null, new Excerpt(1, null)));
    assertThat(part.samples()).isDeepEqualTo(slice(decode(file).samples(), 44100, FRAMES));
  }

  @Test
  void aFileThatAlsoHasALameHeaderOrAnEditListIsTrimmedOnce() throws IOException {
    byte[] mp3 = withId3("chirp.mp3", "TXXX", fields(2112, 500, FRAMES - 100));
    assertThat(decode(mp3).samples()).isDeepEqualTo(decode(bytes("chirp.mp3")).samples());
    assertThat(changed(mp3)).isFalse();
    byte[] m4a = withItem("index-at-end.m4a", AAC_TAG);
    assertThat(decode(m4a).samples()).isDeepEqualTo(decode(bytes("index-at-end.m4a")).samples());
    assertThat(changed(m4a)).isFalse();
  }

  @Test
  void aTagThatStatesTooShortALengthRemovesNoAudio() throws IOException {
    Result result = decode(withId3("bare.mp3", "COMM", fields(576, 1000, 44100)));
    assertThat(result.frames()).isEqualTo(78 * 1152 - 576 - 529);
    assertThat(result.warnings()).singleElement().asString().contains("iTunSMPB");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "text", " 0 FFFFFFFF 0 10", " 0 0 0 0", " 0 240 3A8"})
  void anInvalidTagIsIgnored(String value) throws IOException {
    assertThat(decode(withId3("bare.mp3", "COMM", value)).frames()).isEqualTo(78 * 1152);
  }
}
