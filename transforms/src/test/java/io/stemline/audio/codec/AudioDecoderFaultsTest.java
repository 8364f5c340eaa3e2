package io.stemline.audio.codec;

import static io.stemline.audio.codec.Fixtures.WAV_HEADER_BYTES;
import static io.stemline.audio.codec.Fixtures.bytes;
import static io.stemline.audio.codec.Fixtures.decode;
import static io.stemline.audio.codec.Fixtures.drain;
import static io.stemline.audio.codec.Fixtures.joined;
import static io.stemline.audio.codec.Fixtures.slice;
import static io.stemline.audio.codec.Fixtures.text;
import static io.stemline.audio.codec.Fixtures.wav;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.audio.codec.Fixtures.Result;
import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.tags.Metadata;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files that are damaged, too large or no audio, and storage that fails. */
class AudioDecoderFaultsTest {
  private static void assertRefused(byte[] file, String name, ErrorCode code, String cause) {
    assertRefused(file, name, null, Excerpt.WHOLE, code, cause);
  }

  private static void assertRefused(
      byte[] file,
      String name,
      @Nullable Integer stream,
      Excerpt excerpt,
      ErrorCode code,
      String cause) {
    MemoryChannel channel = new MemoryChannel(file);
    assertThatThrownBy(() -> AudioDecoder.open(channel, name, stream, excerpt).close())
        .hasMessageContaining(cause)
        .isInstanceOfSatisfying(
            TrackException.class, e -> assertThat(e.failure().code()).isEqualTo(code));
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void aFileWithoutAudioIsRejectedWithItsCause() throws IOException {
    assertRefused(new byte[0], "a.mp3", ErrorCode.EMPTY_AUDIO, "empty");
    assertRefused(wav(new float[2][0], 44100, 0), "a.wav", ErrorCode.EMPTY_AUDIO, "no samples");
    byte[] prose = text("These are the words of a song.\n".repeat(300));
    for (String name : List.of("a.mp3", "a.flac", "a.wav", "a.m4a", "a.aac", "a.txt")) {
      assertRefused(prose, name, ErrorCode.NOT_AUDIO, "audio or video");
      assertRefused(new byte[9999], name, ErrorCode.NOT_AUDIO, "audio or video");
    }
    assertRefused(bytes("no-sound.mp4"), "a.mp4", ErrorCode.NOT_AUDIO, "no audio stream");
    byte[] stems = bytes("tones.stem.mp4");
    assertRefused(stems, "a.mp4", 3, Excerpt.WHOLE, ErrorCode.NOT_AUDIO, "only 0 to 2");
    byte[] song = bytes("chirp.mp3");
    assertRefused(song, "a.mp3", null, new Excerpt(2, null), ErrorCode.EMPTY_AUDIO, "2.000 s");
    assertRefused(song, "a.mp3", null, new Excerpt(1, 1e-9), ErrorCode.EMPTY_AUDIO, "one sample");
  }

  @Test
  void anMp4ThatLostItsIndexIsCorrupt() throws IOException {
    byte[] cut = Arrays.copyOf(bytes("index-at-end.m4a"), 5000);
    assertRefused(cut, "a.m4a", ErrorCode.CORRUPT_AUDIO, "index");
  }

  @Test
  void playlistsAndScriptsLeadToNoOtherFile(@TempDir Path folder) throws IOException {
    Path song = Files.write(folder.resolve("song.mp3"), bytes("chirp.mp3"));
    String playlist = "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n%s\n#EXT-X-ENDLIST\n";
    String name = folder.resolve("list").toString();
    assertRefused(text(playlist.formatted(song)), name + ".m3u8", ErrorCode.NOT_AUDIO, "audio");
    byte[] script = text("ffconcat version 1.0\nfile song.mp3\n");
    assertRefused(script, name + ".mp3", ErrorCode.NOT_AUDIO, "concatenation");
  }

  @Test
  void inputsPastTheLimitsAreRefusedAtOpening() throws IOException {
    assertRefused(wav(new float[65][9], 8000, 0), "", ErrorCode.LIMIT_EXCEEDED, "65 channels");
    assertRefused(wav(new float[1][9], 999, 0), "", ErrorCode.LIMIT_EXCEEDED, "999 Hz");
    assertRefused(wav(new float[1][9], 768_001, 0), "", ErrorCode.LIMIT_EXCEEDED, "768001 Hz");
    assertThat(decode(wav(new float[1][9], 1000, 0)).frames()).isEqualTo(9);
    assertThat(decode(wav(new float[1][9], 768_000, 0)).frames()).isEqualTo(9);
  }

  @Test
  void moreThanADayIsRefusedButAnExcerptOfItIsRead(@TempDir Path folder) throws IOException {
    long frames = 1000L * (AudioLimits.MAX_DURATION_S + 60);
    Path file = folder.resolve("sparse.wav");
    try (FileChannel out =
        FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
      int start =
          out.write(new WavHeader(Encoding.Depth.INT16, 1000, 1, Metadata.NONE).bytes(frames));
      out.write(ByteBuffer.wrap(new byte[] {0, 0x40}), start + 2 * frames - 2);
    }
    assertThatThrownBy(() -> AudioDecoder.open(Files.newByteChannel(file), "", null, Excerpt.WHOLE))
        .isInstanceOf(TrackException.class)
        .hasMessageContaining("24 hours");
    Excerpt end = new Excerpt(AudioLimits.MAX_DURATION_S + 59, null);
    Result result = drain(AudioDecoder.open(Files.newByteChannel(file), "", null, end));
    assertThat(result.samples()[0]).hasSize(1000).endsWith(0, 0.5f);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 100, Integer.MAX_VALUE})
  void aFlacWithAWrongLengthIsReadToItsEnd(int statedFrames) throws IOException {
    byte[] file = bytes("mono-8k.flac");
    ByteBuffer.wrap(file).putInt(22, statedFrames);
    assertThat(decode(file).frames()).isEqualTo(16000);
  }

  @ParameterizedTest
  @CsvSource({"0, 0", "-1, 0", "2147483647, 0", "800, 1", "900000, 1"})
  void aWavWithAWrongLengthIsReadToItsEnd(int statedBytes, int warnings) throws IOException {
    float[][] samples = Signals.noise(2, 5000, 1, 2);
    byte[] file = wav(samples, 44100, 0);
    ByteBuffer.wrap(file)
        .order(ByteOrder.LITTLE_ENDIAN)
        .putInt(4, statedBytes + WAV_HEADER_BYTES - 8)
        .putInt(WAV_HEADER_BYTES - 4, statedBytes);
    Result result = decode(file);
    assertThat(result.samples()).isDeepEqualTo(samples);
    assertThat(result.warnings()).hasSize(warnings);
  }

  @ParameterizedTest
  @ValueSource(strings = {"ID3\3\0\0\0\0\7\0", "junk\0\4\0\0", ""})
  void aWavTrailerIsNotDecodedAsAudio(String trailer) throws IOException {
    byte[] file = joined(wav(new float[2][50], 44100, 0), text(trailer), new byte[1024]);
    assertThat(decode(file).frames()).isEqualTo(50);
  }

  @Test
  void anRf64ThatWasNeverFinishedIsReadToItsEnd() throws IOException {
    byte[] header =
        new WavHeader(Encoding.Depth.INT16, 8000, 1, Metadata.NONE).bytes(1L << 32).array();
    Arrays.fill(header, 20, 44, (byte) 0);
    assertThat(decode(joined(header, new byte[10_000])).frames()).isEqualTo(5000);
  }

  @Test
  void samplesThatAreNotFiniteBecomeZeroAndAreCounted() throws IOException {
    float[][] samples = {{0.5f, Float.NaN, 2}, {Float.NEGATIVE_INFINITY, 1, 1f / 0}};
    Result result = decode(wav(samples, 44100, 0));
    assertThat(result.samples()).isDeepEqualTo(new float[][] {{0.5f, 0, 2}, {0, 1, 0}});
    assertThat(result.warnings()).singleElement().asString().contains("3 samples", "NaN");
  }

  @ParameterizedTest
  @ValueSource(strings = {"chirp.mp3", "chirp.ogg", "chirp.aac", "mono-8k.flac", "video.webm"})
  void aTruncatedFileGivesItsStartAndAWarning(String name) throws IOException {
    byte[] file = bytes(name);
    Result whole = decode(file);
    Result cut = decode(Arrays.copyOf(file, file.length * 4 / 5));
    assertThat(cut.frames()).isBetween(whole.frames() / 3, whole.frames() - 1);
    int sound = cut.frames() - 2048;
    assertThat(slice(cut.samples(), 0, sound)).isDeepEqualTo(slice(whole.samples(), 0, sound));
    assertThat(cut.warnings()).singleElement().asString().contains("cut short");
  }

  @ParameterizedTest
  @CsvSource({
    "chirp.mp3, 400",
    "chirp.ogg, 9",
    "mono-8k.flac, 9",
    "mono-8k.flac, 900",
    "video.mp4, 400"
  })
  void audioAfterDamageStaysInSync(String name, int damagedBytes) throws IOException {
    byte[] file = bytes(name);
    Result whole = decode(file);
    int from = name.endsWith(".ogg") ? file.length * 3 / 4 : file.length / 2;
    Arrays.fill(file, from, from + damagedBytes, (byte) 0x55);
    Result damaged = decode(file);
    // FFmpeg finds an MP3's padding by counting frames, so damage leaves the padding in.
    assertThat(damaged.frames() - whole.frames()).isBetween(0, name.endsWith(".mp3") ? 1151 : 0);
    int end = whole.frames();
    int tail = end - whole.rate() / 10;
    assertThat(
            Signals.snrDb(slice(whole.samples(), tail, end), slice(damaged.samples(), tail, end)))
        .isGreaterThan(30);
    assertThat(damaged.warnings()).singleElement().asString().contains("became silence");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 100_000, 1_500_000})
  void aChannelExceptionPropagatesUnchanged(int position) {
    IOException failure = new IOException("connection reset");
    MemoryChannel channel =
        new MemoryChannel(wav(new float[1][400_000], 8000, 0)).failingFrom(position, failure);
    assertThatThrownBy(() -> drain(AudioDecoder.open(channel, "", null, Excerpt.WHOLE)))
        .isSameAs(failure);
    assertThat(channel.isOpen()).isFalse();
  }
}
