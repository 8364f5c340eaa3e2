package io.stemline.audio.codec;

import static io.stemline.audio.codec.Fixtures.bytes;
import static io.stemline.audio.codec.Fixtures.decode;
import static io.stemline.audio.codec.Fixtures.wav;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Files that a codec would turn into noise without reporting an error. */
class UnplayableAudioTest {
  private static void assertRejected(byte[] file, String cause) throws IOException {
    assertThatThrownBy(() -> decode(file))
        .hasMessageContaining(cause)
        .isInstanceOfSatisfying(
            TrackException.class,
            e -> assertThat(e.failure().code()).isEqualTo(ErrorCode.NOT_AUDIO));
    assertThat(DecoderChanges.affects(new MemoryChannel(file), "", null, Excerpt.WHOLE)).isTrue();
  }

  @ParameterizedTest
  @CsvSource({
    "dts.flac, DTS",
    "ac3-after-silence.m4a, Dolby Digital",
    "encrypted-aac.m4a, encrypted",
    "encrypted-opus.m4a, encrypted"
  })
  void theErrorSaysWhatTheFileHolds(String name, String cause) throws IOException {
    assertRejected(bytes(name), cause);
  }

  @ParameterizedTest
  @CsvSource({"drms, FairPlay", "aavd, Audible"})
  void aProtectedSampleEntryIsRejected(String entry, String scheme) throws IOException {
    String file = new String(bytes("index-at-end.m4a"), StandardCharsets.ISO_8859_1);
    assertRejected(file.replace("mp4a", entry).getBytes(StandardCharsets.ISO_8859_1), scheme);
  }

  @Test
  void theSongsInAnArchiveAreNotJoined() throws IOException {
    assertRejected(Fixtures.joined(Fixtures.text("PK\3\4"), bytes("bare.mp3")), "ZIP archive");
  }

  @Test
  void dtsInWavIsDecoded() throws IOException {
    float[] samples = decode(bytes("dts.wav")).samples()[0];
    for (int i = 1; i < samples.length; i++) {
      assertThat(Math.abs(samples[i] - samples[i - 1])).isLessThan(0.1f);
    }
    assertThat(samples).hasSizeGreaterThan(3000);
  }

  @Test
  void theFourteenBitDtsOfACompactDiscIsRecognised() throws IOException {
    float[][] samples = Signals.noise(2, 8192, 1, 2);
    for (int i = 100; i < 8000; i += 1024) {
      samples[0][i] = 0x1fff / 32768f;
      samples[1][i] = (short) 0xe800 / 32768f;
      samples[0][i + 1] = 0x07f1 / 32768f;
    }
    assertRejected(wav(samples, 44100, 0), "DTS");
  }

  @Test
  void clippedAudioThatEqualsASyncWordIsAccepted() throws IOException {
    float[][] samples = new float[2][8192];
    Arrays.fill(samples[0], 0x7ffe / 32768f);
    Arrays.fill(samples[1], (short) 0x8001 / 32768f);
    assertThat(decode(wav(samples, 44100, 0)).samples()).isDeepEqualTo(samples);
  }
}
