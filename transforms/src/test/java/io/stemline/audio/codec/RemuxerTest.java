package io.stemline.audio.codec;

import static io.stemline.audio.codec.Fixtures.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.stemline.audio.codec.Fixtures.Result;
import io.stemline.audio.dsp.ArrayStream;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RemuxerTest {
  private static Optional<Path> remux(MemoryChannel video, Result sound, Path folder)
      throws IOException {
    AudioStream stream = new ArrayStream(sound.samples());
    try {
      return Remuxer.remux(video, "", null, stream, sound.rate(), folder, "copy", warning -> {});
    } finally {
      assertThat(video.isOpen()).isFalse();
    }
  }

  private static Path remux(byte[] video, Path folder) throws IOException {
    return remux(new MemoryChannel(video), Fixtures.decode(video), folder).orElseThrow();
  }

  private static Result silence() {
    return new Result(new float[1][100], 8000, List.of());
  }

  @ParameterizedTest
  @CsvSource({
    "late.mp4, mp4, 1",
    "late.mov, mov, 1",
    "late.mkv, mkv, 1",
    "late.webm, webm, 0.994",
    "late.ts, mp4, 1",
    "late.flv, mp4, 1",
    "early.mkv, mkv, 1",
    "click.avi, mkv, 1",
    "trimmed.mp4, mp4, 0.6"
  })
  void theVideoIsCopiedAndAClickStaysInSync(
      String name, String extension, double clickS, @TempDir Path folder) throws IOException {
    Path file = remux(bytes(name), folder);
    assertThat(file).isEqualTo(folder.resolve("copy." + extension));
    byte[] written = Files.readAllBytes(file);
    Film input = new Film(bytes(name));
    Film copy = new Film(written);

    assertThat(copy.pictures).hasSize(20);
    // A transport stream frames H.264 with start codes, and MP4 with lengths.
    int framing = name.endsWith(".ts") ? 8 : Integer.MAX_VALUE;
    for (int i = 0; i < 20; i++) {
      String picture = input.pictures.get(i);
      String tail = picture.substring(Math.max(0, picture.length() - framing));
      assertThat(copy.pictures.get(i)).endsWith(tail);
      assertThat(name.endsWith(".ts") || copy.pictures.get(i).equals(picture)).isTrue();
    }
    assertThat(copy.picturesS)
        .zipSatisfy(input.picturesS, (is, was) -> assertThat(is).isCloseTo(was, within(1e-4)));
    assertThat(input.clickS).isCloseTo(clickS, within(0.002));
    assertThat(copy.clickS).isCloseTo(input.clickS, within(0.001));
    assertThat(copy.soundStreams).isOne();
    assertThat(remux(bytes(name), folder)).hasBinaryContent(written);
  }

  @ParameterizedTest
  @ValueSource(strings = {"late.mp4", "late.mkv", "late.webm"})
  void theAudioIsReplacedAtAnyRate(String name, @TempDir Path folder) throws IOException {
    Result old = Fixtures.decode(bytes(name));
    AudioStream converted = Resampler.of(new ArrayStream(old.samples()), old.rate(), 35467);
    float[][] earlier = Fixtures.slice(Signals.drain(converted), 3547, 40000);
    Result sound = new Result(earlier, 35467, List.of());
    Path file = remux(new MemoryChannel(bytes(name)), sound, folder).orElseThrow();
    assertThat(new Film(Files.readAllBytes(file)).clickS)
        .isCloseTo(new Film(bytes(name)).clickS - 0.1, within(0.001));
  }

  @ParameterizedTest
  @CsvSource({"late.mp4, 90", "late.mkv, 0"})
  void subtitlesChaptersRotationAndTagsAreKept(String name, double degrees, @TempDir Path folder)
      throws IOException {
    Film copy = new Film(Files.readAllBytes(remux(bytes(name), folder)));
    assertThat(copy.subtitles).anyMatch(cue -> cue.startsWith("500 ") && cue.endsWith("Hello"));
    assertThat(copy.chapters).containsExactly("0 One", "900 Two");
    assertThat(copy.rotation).isCloseTo(degrees, within(1e-6));
    assertThat(copy.tags).containsEntry("title", "Film").containsEntry("language", "fra");
  }

  @Test
  void recordingsJoinedEndToEndPlayOneAfterTheOther(@TempDir Path folder) throws IOException {
    byte[] twice = Fixtures.joined(bytes("late.ts"), bytes("late.ts"));
    Film copy = new Film(Files.readAllBytes(remux(twice, folder)));
    assertThat(copy.pictures).hasSize(40);
    assertThat(Collections.max(copy.picturesS)).isCloseTo(3.9, within(0.001));
  }

  @ParameterizedTest
  @ValueSource(strings = {"chirp.ogg", "cover-art.mp3", "index-at-end.m4a"})
  void aFileWithoutVideoGivesNoOutput(String name, @TempDir Path folder) throws IOException {
    assertThat(remux(new MemoryChannel(bytes(name)), silence(), folder)).isEmpty();
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void aChannelErrorIsATrackException(@TempDir Path folder) throws IOException {
    IOException reset = new IOException("connection reset");
    MemoryChannel video = new MemoryChannel(bytes("late.mkv")).failingFrom(2000, reset);
    assertThatThrownBy(() -> remux(video, silence(), folder))
        .hasCause(reset)
        .isInstanceOfSatisfying(
            TrackException.class,
            e -> assertThat(e.failure().code()).isEqualTo(ErrorCode.STORAGE_UNAVAILABLE));
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void anUnwritableFolderIsNotATrackException(@TempDir Path folder) throws IOException {
    MemoryChannel video = new MemoryChannel(bytes("late.mkv"));
    assertThatThrownBy(() -> remux(video, silence(), folder.resolve("missing")))
        .isInstanceOf(NoSuchFileException.class);
  }

  @Test
  void rawVideoKeepsTheOrderOfItsColours(@TempDir Path folder) throws IOException {
    // QuickTime's code for 24 bits of blue, green and red.
    assertThat(Files.readString(remux(bytes("raw.avi"), folder), StandardCharsets.ISO_8859_1))
        .contains("24BG");
  }
}
