package io.stemline.audio.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.audio.codec.Encoding.Depth;
import io.stemline.audio.tags.Metadata;
import io.stemline.testing.Signals;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import javax.sound.sampled.AudioFormat;
import javax.sound.sampled.AudioInputStream;
import javax.sound.sampled.AudioSystem;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AudioEncoderTest {
  private static byte[] encode(
      Path folder, Depth depth, int rate, float[][] samples, Map<String, String> tags)
      throws IOException {
    Path file = folder.resolve("stem.wav");
    try (AudioEncoder encoder =
        AudioEncoder.create(file, Encoding.wav(depth), rate, samples.length, tags)) {
      encoder.write(samples, samples[0].length);
      encoder.finish();
    }
    return Files.readAllBytes(file);
  }

  @ParameterizedTest
  @CsvSource({"INT16, 32768", "INT24, 8388608"})
  void integersRoundToNearestAndSaturate(Depth depth, float scale, @TempDir Path folder)
      throws IOException {
    float step = 1 / scale;
    float top = (scale - 1) / scale;
    float[][] samples = {{0.4f * step, 0.6f * step, -1.6f * step, 1, -1, 7, -1e30f, top, 0.5f}};
    assertThat(Fixtures.decode(encode(folder, depth, 44100, samples, Map.of())).samples()[0])
        .containsExactly(0, step, -2 * step, top, -1, top, -1, top, 0.5f);
    assertThat(Encoding.wav(depth).ceiling()).isEqualTo(top);
  }

  @Test
  void floatsAndTagsAreKeptAndTheOutputIsDeterministic(@TempDir Path folder) throws IOException {
    float[][] samples = Signals.noise(2, 50_001, 4, 5);
    Map<String, String> tags = Map.of("title", "Песня 歌", "artist", "ab", "track", "3");
    byte[] file = encode(folder, Depth.FLOAT32, 48000, samples, tags);
    AudioDecoder decoder = Fixtures.open(file);
    assertThat(Signals.drain(decoder)).isDeepEqualTo(samples);
    assertThat(decoder.tags()).isEqualTo(tags);
    assertThat(decoder.warnings()).isEmpty();
    assertThat(encode(folder, Depth.FLOAT32, 48000, samples, new TreeMap<>(tags))).isEqualTo(file);
    assertThat(Encoding.wav(Depth.FLOAT32).ceiling()).isInfinite();
  }

  @Test
  void sixteenBitsArePlainPcmAtAnyRate(@TempDir Path folder) throws Exception {
    byte[] file = encode(folder, Depth.INT16, 96000, new float[][] {{0.5f}, {-1}}, Map.of());
    assertThat(new String(file, StandardCharsets.ISO_8859_1)).contains("fmt \20\0\0\0\1\0");
    try (AudioInputStream in = AudioSystem.getAudioInputStream(new ByteArrayInputStream(file))) {
      assertThat(in.getFormat().matches(new AudioFormat(96000, 16, 2, true, false))).isTrue();
      assertThat(in.readAllBytes()).containsExactly(0, 0x40, 0, 0x80);
    }
  }

  @ParameterizedTest
  @CsvSource({"1073741000, RIFF", "1073741824, RF64", "5000000000, RF64"})
  void onlyPastFourGibibytesIsTheFileRf64(long frames, String magic) {
    ByteBuffer header = new WavHeader(Depth.INT16, 44100, 2, Metadata.NONE).bytes(frames);
    header.order(ByteOrder.LITTLE_ENDIAN);
    assertThat(header.array()).startsWith(Fixtures.text(magic));
    long fileBytes = header.limit() + 4 * frames;
    if (magic.equals("RIFF")) {
      assertThat(Integer.toUnsignedLong(header.getInt(4))).isEqualTo(fileBytes - 8);
    } else {
      // The ds64 chunk's three counts, where EBU Tech 3306 puts them.
      assertThat(List.of(header.getLong(20), header.getLong(28), header.getLong(36)))
          .containsExactly(fileBytes - 8, 4 * frames, frames);
      assertThat(header.getInt(header.limit() - 4)).isEqualTo(-1);
    }
  }

  @Test
  void closingWithoutFinishingLeavesNoFile(@TempDir Path folder) throws IOException {
    Path file = folder.resolve("stem.wav");
    try (AudioEncoder encoder =
        AudioEncoder.create(file, Encoding.wav(Depth.INT16), 8000, 1, Map.of())) {
      encoder.write(new float[1][100_000], 100_000);
      assertThat(file).isNotEmptyFile();
    }
    assertThat(file).doesNotExist();
  }

  @Test
  void aFullDiskFailsWithTheSystemsReason() throws IOException {
    IOException full = new IOException("No space left on device");
    MemoryChannel disk = new MemoryChannel(new byte[9000]).failingFrom(2000, full);
    try (WavWriter writer =
        new WavWriter(new WavHeader(Depth.INT16, 8000, 1, Metadata.NONE), disk)) {
      writer.write(new float[1][4000], 4000);
      assertThatThrownBy(writer::finish).isSameAs(full);
    }
  }
}
