package io.stemline.audio.codec;

import static io.stemline.audio.codec.Fixtures.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.stemline.audio.dsp.Excerpt;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the decoder reports about a file's streams and their clocks. */
class AudioStreamsTest {
  private static AudioDecoder open(String name, @Nullable Integer stream, Excerpt excerpt)
      throws IOException {
    return AudioDecoder.open(new MemoryChannel(bytes(name)), name, stream, excerpt);
  }

  private static boolean changed(String name, @Nullable Integer stream) throws IOException {
    return DecoderChanges.affects(new MemoryChannel(bytes(name)), name, stream, Excerpt.WHOLE);
  }

  // The AAC streams start with 1,024 sample frames of undeclared encoder delay.
  @ParameterizedTest
  @CsvSource({
    "late.mkv, 0.3, after",
    "late.mov, 0.3, after",
    "late.ts, 0.2787, after",
    "late.flv, 0.2787, after",
    "early.mkv, -0.2, before"
  })
  void theStartIsMeasuredFromThePictureAndOnlyAnExcerptWarns(
      String name, double startS, String order) throws IOException {
    try (AudioDecoder whole = open(name, null, Excerpt.WHOLE);
        AudioDecoder part = open(name, null, new Excerpt(0.5, 0.1))) {
      assertThat(whole.audioStartS().orElseThrow()).isCloseTo(startS, within(0.001));
      assertThat(whole.warnings()).isEmpty();
      assertThat(part.audioStartS()).isEqualTo(whole.audioStartS());
      assertThat(part.warnings()).singleElement().asString().contains("offset_s", order);
    }
  }

  @ParameterizedTest
  @CsvSource({"video.mp4, true", "video.webm, true", "cover-art.mp3, false", "chirp.opus, false"})
  void anExcerptDoesNotWarnIfThereIsOneClock(String name, boolean video) throws IOException {
    try (AudioDecoder part = open(name, null, new Excerpt(0.5, 0.1))) {
      assertThat(part.audioStartS().isPresent()).isEqualTo(video);
      assertThat(part.warnings()).isEmpty();
    }
  }

  @ParameterizedTest
  @CsvSource({"two-mono.mxf, stream 1 was", "tones-second-is-default.mkv, 'streams 0, 2 were'"})
  void streamsThatAreLeftOutWarnUnlessOneWasChosen(String name, String others) throws IOException {
    try (AudioDecoder unchosen = open(name, null, Excerpt.WHOLE);
        AudioDecoder chosen = open(name, 0, Excerpt.WHOLE)) {
      assertThat(unchosen.warnings()).singleElement().asString().contains(others + " left out");
      assertThat(unchosen.audioStreams().declaredPair()).isEmpty();
      assertThat(chosen.warnings()).isEmpty();
    }
  }

  @Test
  void theMixOfAStemFileLeavesNothingOut() throws IOException {
    try (AudioDecoder mix = open("tones.stem.mp4", null, Excerpt.WHOLE)) {
      assertThat(mix.warnings()).isEmpty();
    }
  }

  @ParameterizedTest
  @CsvSource({"pair-labels.mov, 0, 1", "pair-titles.mkv, 1, 0"})
  void labelsOrTitlesDeclareAPair(String name, int left, int right) throws IOException {
    try (AudioDecoder decoder = open(name, null, Excerpt.WHOLE)) {
      assertThat(decoder.audioStreams().declaredPair()).containsExactly(left, right);
    }
    assertThat(changed(name, null)).isTrue();
    assertThat(changed(name, 0)).isFalse();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "chirp.mp3",
        "bare.mp3",
        "chirp.ogg",
        "chirp.opus",
        "mono-8k.flac",
        "dts.wav",
        "video.mp4",
        "video.webm",
        "late.mkv",
        "late.ts",
        "late.flv",
        "trimmed.mp4",
        "two-mono.mxf"
      })
  void anOrdinaryFileNeedsNoRedoing(String name) throws IOException {
    assertThat(changed(name, null)).isFalse();
  }

  @Test
  void aStorageErrorIsNotMistakenForAChange() throws IOException {
    IOException failure = new IOException("connection reset");
    MemoryChannel channel = new MemoryChannel(bytes("late.mkv")).failingFrom(0, failure);
    assertThatThrownBy(() -> DecoderChanges.affects(channel, "", null, Excerpt.WHOLE))
        .isSameAs(failure);
    assertThat(channel.isOpen()).isFalse();
  }
}
