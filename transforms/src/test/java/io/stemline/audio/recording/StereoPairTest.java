package io.stemline.audio.recording;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.core.error.TrackException;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Reads the files that {@code scripts/make-stream-fixtures} makes. */
class StereoPairTest {
  private static final String SIX_STREAMS = "six-streams.mkv";

  @TempDir Path folder;

  private RecordingSum open(String name, String streams, Excerpt excerpt) throws IOException {
    Path file = folder.resolve(name);
    try (InputStream in = getClass().getResourceAsStream(name)) {
      Files.write(file, in.readAllBytes());
    }
    StreamChoice choice = streams == null ? null : StreamChoice.parse(streams);
    Recording recording = Recording.at(Location.of(file)).withStreams(choice);
    return RecordingSum.open(new LocalStorage(), List.of(recording), excerpt);
  }

  private static void assertTone(float[] samples, int hertz, int from, int to) {
    float[] expected = new float[to - from];
    for (int i = from; i < to; i++) {
      expected[i - from] = (float) (0.5 * Math.sin(2 * Math.PI * hertz * i / 8000));
    }
    assertThat(samples).containsExactly(expected, within(1e-4f));
  }

  @ParameterizedTest
  @CsvSource({"'0,1', 300, 600", "'1, 0', 600, 300"})
  void twoMonoStreamsBecomeLeftAndRight(String streams, int leftHz, int rightHz)
      throws IOException {
    RecordingSum pair = open(SIX_STREAMS, streams, new Excerpt(0.011, 0.05));
    float[][] samples = Signals.drain(pair);

    assertTone(samples[0], leftHz, 88, 488);
    assertTone(samples[1], rightHz, 88, 488);
    assertThat(pair.sourceChannels()).isEqualTo(2);
    assertThat(pair.warnings()).isEmpty();
    assertThat(pair.joinsDeclaredPair()).isFalse();
  }

  @Test
  void aPairThatTheFileDeclaresIsJoinedByItsLabels() throws IOException {
    RecordingSum pair = open("right-and-left.mov", null, Excerpt.WHOLE);
    float[][] samples = Signals.drain(pair);

    assertTone(samples[0], 300, 0, 800);
    assertTone(samples[1], 600, 0, 800);
    assertThat(pair.warnings()).isEmpty();
    assertThat(pair.joinsDeclaredPair()).isTrue();
  }

  @Test
  void oneChosenStreamOfADeclaredPairStaysMono() throws IOException {
    float[][] samples = Signals.drain(open("right-and-left.mov", "0", Excerpt.WHOLE));

    assertThat(samples.length).isEqualTo(1);
    assertTone(samples[0], 600, 0, 800);
  }

  @Test
  void undeclaredStreamsAreLeftOutWithAWarning() throws IOException {
    RecordingSum first = open(SIX_STREAMS, null, Excerpt.WHOLE);

    assertThat(Signals.drain(first).length).isEqualTo(1);
    assertThat(first.warnings()).singleElement().asString().contains("--audio-stream");
  }

  @Test
  void theShorterStreamIsPaddedWithAWarning() throws IOException {
    RecordingSum pair = open(SIX_STREAMS, "2,0", Excerpt.WHOLE);
    float[][] samples = Signals.drain(pair);

    assertTone(Arrays.copyOf(samples[0], 400), 600, 0, 400);
    assertThat(Arrays.copyOfRange(samples[0], 400, 800)).containsOnly(0);
    assertTone(samples[1], 300, 0, 800);
    assertThat(pair.warnings()).singleElement().asString().contains("left channel", "0.050 s");
  }

  @ParameterizedTest
  @CsvSource({
    "'0,3', 1 and 2 channels",
    "'0,4', 8000 and 16000 Hz",
    "'0,5', 0.050 s apart",
    "'0,6', no audio stream 6"
  })
  void streamsThatAreNoPairAreRefused(String streams, String reason) {
    assertThatThrownBy(() -> open(SIX_STREAMS, streams, Excerpt.WHOLE))
        .isInstanceOf(TrackException.class)
        .hasMessageContaining(reason);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "-1", "1000", "0,", "1,1", "0,1,2", "left"})
  void aMalformedChoiceIsRefused(String text) {
    assertThatThrownBy(() -> StreamChoice.parse(text)).hasMessageContaining("as in 0,1");
  }

  @Test
  void oneStreamIsHashedAsInTheFirstRelease() {
    StreamChoice choice = StreamChoice.parse("2");

    assertThat(Json.line(choice.setting()).strip()).isEqualTo("2");
    assertThat(Json.line(Recording.at(new Location("/a.mkv")).withStreams(choice)))
        .doesNotContain("right");
  }
}
