package io.stemline.audio.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import io.stemline.audio.codec.Encoding.Depth;
import io.stemline.audio.codec.Encoding.Format;
import io.stemline.audio.codec.Fixtures.Result;
import io.stemline.audio.tags.Metadata;
import io.stemline.core.error.UsageException;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** The formats that FFmpeg encodes. */
class OutputFormatsTest {
  private static byte[] encode(
      Path folder, Encoding encoding, int rate, float[][] samples, Map<String, String> tags)
      throws IOException {
    Path file = folder.resolve("stem." + encoding.extension());
    try (AudioEncoder encoder = AudioEncoder.create(file, encoding, rate, samples.length, tags)) {
      encoder.write(samples, samples[0].length);
      encoder.finish();
    }
    return Files.readAllBytes(file);
  }

  private static Encoding defaults(Format format) {
    return Encoding.of(format, null, null, null);
  }

  @Test
  void defaultsAreFilledInSoThatEqualRequestsAreEqual() {
    assertThat(defaults(Format.WAV)).isEqualTo(new Encoding(Format.WAV, Depth.INT16, null, null));
    assertThat(defaults(Format.MP3)).isEqualTo(Encoding.of(Format.MP3, Depth.INT16, 320, 2));
    assertThat(defaults(Format.OPUS)).isEqualTo(Encoding.of(Format.OPUS, null, 160, null));
    assertThat(defaults(Format.M4A).ceiling()).isEqualTo(1);
  }

  @ParameterizedTest
  @CsvSource({
    "FLAC, FLOAT32, , , --float32 applies to wav",
    "MP3, INT24, , , --int24 applies to wav and flac",
    "WAV, , 128, , --bitrate applies to mp3",
    "MP3, , 321, , '--bitrate is 321, but mp3 takes 8 to 320'",
    "OPUS, , 5, , 6 to 510",
    "M4A, , , 2, --mp3-preset applies to mp3",
    "MP3, , , 8, '--mp3-preset is 8, but must be from 2 (best) to 7'"
  })
  void anUnsupportedOptionIsRejectedWithTheValidValues(
      Format format,
      @Nullable Depth depth,
      @Nullable Integer kbps,
      @Nullable Integer preset,
      String message) {
    assertThatThrownBy(() -> Encoding.of(format, depth, kbps, preset))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining(message);
  }

  @ParameterizedTest
  @CsvSource({
    "FLAC, 1000, 1000,",
    "FLAC, 35467, 35467,",
    "FLAC, 768000, 768000,",
    "MP3, 1000, 8000, 320",
    "MP3, 22050, 22050, 320",
    "MP3, 22050, 22050, 8",
    "MP3, 35467, 44100, 8",
    "MP3, 192000, 48000, 100",
    "OPUS, 8000, 48000, 510",
    "OPUS, 96000, 48000, 6",
    "M4A, 1000, 7350, 512",
    "M4A, 35467, 44100, 512",
    "M4A, 192000, 96000, 16"
  })
  void anyRateAndBitrateEncodes(
      Format format, int wanted, int rate, @Nullable Integer kbps, @TempDir Path folder)
      throws IOException {
    Encoding encoding = Encoding.of(format, null, kbps, null);
    assertThat(encoding.sampleRateFor(wanted)).isEqualTo(rate);
    for (int channels = 1; channels <= 2; channels++) {
      float[][] tone = Signals.tone(channels, 5001, rate, 200, 0.5);
      Result result = Fixtures.decode(encode(folder, encoding, rate, tone, Map.of()));
      assertThat(result.rate()).isEqualTo(rate);
      assertThat(result.samples()).hasDimensions(channels, 5001);
      assertThat(result.warnings()).isEmpty();
    }
  }

  @ParameterizedTest
  @EnumSource(value = Format.class, mode = EnumSource.Mode.EXCLUDE, names = "STEM_MP4")
  void theLengthIsExactAroundEveryCodecsFrameSize(Format format, @TempDir Path folder)
      throws IOException {
    int[] lengths = {1, 2, 46, 47, 48, 575, 648, 649, 960, 1023, 1024, 1025, 1152, 1153, 4609};
    for (int wanted : new int[] {8000, 44100}) {
      int rate = defaults(format).sampleRateFor(wanted);
      for (int frames : lengths) {
        float[][] noise = Signals.noise(1, frames, 0.5, frames);
        Result result = Fixtures.decode(encode(folder, defaults(format), rate, noise, Map.of()));
        assertThat(result.frames()).as("at %d Hz", rate).isEqualTo(frames);
        assertThat(result.warnings()).isEmpty();
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"FLAC", "MP3", "OPUS", "M4A"})
  void outputIsDeterministicHasNoDelayAndKeepsTags(Format format, @TempDir Path folder)
      throws IOException {
    float[][] chirp = Fixtures.slice(Fixtures.chirp(2, 48000), 72000, 96000);
    Arrays.fill(chirp[1], 0);
    Map<String, String> tags =
        Map.of("title", "Песня 歌🎵", "track", "3", "replaygain_track_gain", "-7 dB", "tlen", "9");
    byte[] file = encode(folder, defaults(format), 48000, chirp, tags);
    AudioDecoder decoder = Fixtures.open(file);
    // A shift of one frame would score under 19 dB.
    assertThat(Signals.snrDb(chirp, Signals.drain(decoder))).isGreaterThan(25);
    assertThat(decoder.tags()).contains(entry("title", "Песня 歌🎵"), entry("track", "3"));
    assertThat(new String(file, StandardCharsets.ISO_8859_1)).doesNotContain("-7 dB", "TLEN");
    assertThat(encode(folder, defaults(format), 48000, chirp, new TreeMap<>(tags))).isEqualTo(file);
  }

  @ParameterizedTest
  @EnumSource(names = {"INT16", "INT24"})
  void flacHoldsTheSamplesThatWavHolds(Depth depth, @TempDir Path folder) throws IOException {
    float[][] loud = Signals.noise(2, 9999, 1.2, 3);
    byte[] flac = encode(folder, Encoding.of(Format.FLAC, depth, null, null), 8000, loud, Map.of());
    byte[] wav = encode(folder, Encoding.wav(depth), 8000, loud, Map.of());
    assertThat(Fixtures.decode(flac).samples()).isDeepEqualTo(Fixtures.decode(wav).samples());
    // The low half of STREAMINFO's count of frames.
    assertThat(ByteBuffer.wrap(flac).getInt(22)).isEqualTo(9999);
  }

  @Test
  void anMp3HasTheBitrateAndThePresetAskedFor(@TempDir Path folder) throws IOException {
    float[][] second = Signals.noise(2, 44100, 0.5, 1);
    byte[] fast = encode(folder, Encoding.of(Format.MP3, null, 96, 7), 44100, second, Map.of());
    byte[] best = encode(folder, Encoding.of(Format.MP3, null, 96, 2), 44100, second, Map.of());
    assertThat(fast).hasSizeBetween(12_000, 13_200).isNotEqualTo(best);
  }

  @ParameterizedTest
  @EnumSource(names = {"FLAC", "MP3", "OPUS", "M4A"})
  void aFullDiskFailsWithTheSystemsReason(Format format) {
    IOException full = new IOException("No space left on device");
    MemoryChannel disk = new MemoryChannel(new byte[9000]).failingFrom(1000, full);
    assertThatThrownBy(
            () -> {
              try (CodecWriter writer =
                  CodecWriter.open(disk, defaults(format), 48000, 1, Metadata.NONE)) {
                writer.write(Signals.noise(1, 20_000, 0.5, 1), 20_000);
                writer.finish();
              }
            })
        .isSameAs(full);
    assertThat(disk.isOpen()).isFalse();
  }
}
