package io.stemline.audio.codec;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.audio.dsp.Excerpt;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Files whose writers got a field wrong, or never came back to it. */
class WrongHeadersTest {
  private static final int RATE = 8000;
  private static final float[][] CHIRP = Fixtures.chirp(2, RATE);
  private static final byte[] WAV = Fixtures.wav(CHIRP, RATE, 0);

  private static ByteBuffer littleEndian(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  @ParameterizedTest
  @CsvSource({"16000, 0", "4000, 1"})
  void anRf64FileIsReadToItsEnd(long statedFrames, int warnings) throws IOException {
    ByteBuffer head = littleEndian(new byte[48]).put(Fixtures.text("RF64")).putInt(-1);
    head.put(Fixtures.text("WAVEds64")).putInt(28);
    head.putLong(96 + 8 * statedFrames).putLong(8 * statedFrames).putLong(statedFrames);
    byte[] rest = littleEndian(Arrays.copyOfRange(WAV, 12, WAV.length)).putInt(52, -1).array();

    Fixtures.Result result = Fixtures.decode(Fixtures.joined(head.array(), rest));

    assertThat(result.samples()).isDeepEqualTo(CHIRP);
    assertThat(result.warnings()).hasSize(warnings);
  }

  @ParameterizedTest
  @CsvSource({"4000, 0", "1000, 1"})
  void anAiffFileSaysSoIfSamplesAreLeftOut(int statedFrames, int warnings) throws IOException {
    ByteBuffer file = ByteBuffer.allocate(54 + 8000);
    file.put(Fixtures.text("FORM")).putInt(46 + 2 * statedFrames).put(Fixtures.text("AIFFCOMM"));
    file.putInt(18).putShort((short) 1).putInt(statedFrames).putShort((short) 16);
    file.put(HexFormat.of().parseHex("400bfa00000000000000"));
    file.put(Fixtures.text("SSND")).putInt(8 + 2 * statedFrames).putLong(0);
    Arrays.fill(file.array(), 54, file.capacity(), (byte) 1);

    Fixtures.Result result = Fixtures.decode(file.array());

    assertThat(result.frames()).isEqualTo(statedFrames);
    assertThat(result.warnings()).hasSize(warnings).allMatch(text -> text.contains("left out"));
  }

  @Test
  void anExcerptIsInPlaceThoughTheByteRateLeavesOutTheChannels() throws IOException {
    byte[] file = littleEndian(WAV.clone()).putInt(28, 4 * RATE).array();

    Fixtures.Result result =
        Fixtures.drain(AudioDecoder.open(new MemoryChannel(file), "", null, new Excerpt(1, 0.5)));

    assertThat(result.samples()).isDeepEqualTo(Fixtures.slice(CHIRP, RATE, RATE * 3 / 2));
  }

  @Test
  void aTagInWindowsCodePageKeepsItsAccents() throws IOException {
    ByteBuffer list = littleEndian(new byte[28]).put(Fixtures.text("LIST")).putInt(20);
    list.put(Fixtures.text("INFOIART"))
        .putInt(8)
        .put("Beyoncé".getBytes(StandardCharsets.ISO_8859_1));
    byte[] file = Fixtures.joined(WAV, list.array());

    try (AudioDecoder decoder =
        Fixtures.open(littleEndian(file).putInt(4, file.length - 8).array())) {
      assertThat(decoder.tags()).containsEntry("artist", "Beyoncé");
    }
  }
}
