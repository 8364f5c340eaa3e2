package io.stemline.audio.recording;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Signals;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PaddedSumTest {
  private static final int RATE = 8000;

  @TempDir Path folder;

  private Recording write(String name, float[][] samples) throws IOException {
    return Recording.at(Location.of(AudioFiles.write(folder.resolve(name), samples, RATE)));
  }

  private static RecordingSum sum(Recording... parts) throws IOException {
    return RecordingSum.open(new LocalStorage(), List.of(parts), Excerpt.WHOLE);
  }

  @ParameterizedTest
  @CsvSource({"100, 20000, 1", "20000, 100, 1", "16384, 16385, 0", "500, 500, 0"})
  void aSumIsAsLongAsItsLongestPart(int firstFrames, int secondFrames, int warnings)
      throws IOException {
    float[][] first = Signals.noise(2, firstFrames, 0.3, 1);
    float[][] second = Signals.noise(2, secondFrames, 0.3, 2);
    int frames = Math.max(firstFrames, secondFrames);

    RecordingSum sum =
        sum(write("a.wav", first).withPadding(), write("b.wav", second).withPadding());

    assertThat(Signals.drain(sum))
        .isDeepEqualTo(
            Signals.sum(Signals.resized(first, frames), Signals.resized(second, frames)));
    assertThat(sum.warnings()).hasSize(warnings);
  }

  @Test
  void otherPartsMustHaveTheSameLength() throws IOException {
    RecordingSum sum =
        sum(
            write("a.wav", Signals.noise(1, 9, 0.3, 1)),
            write("b.wav", Signals.noise(1, 8, 0.3, 2)));

    assertThatThrownBy(() -> Signals.drain(sum)).hasMessageContaining("differ in length");
  }

  @Test
  void aCachedReferenceIsPaddedLikeTheMixture() throws IOException {
    float[][] samples = Signals.noise(2, 100, 0.3, 1);
    Recording shorter = write("a.wav", samples).withPadding();
    Recording longer = write("b.wav", Signals.noise(2, 40_000, 0.3, 2)).withPadding();

    try (DecodedAudioCache cache =
        new DecodedAudioCache(new LocalStorage(), Retries.STANDARD, folder, seconds -> {})) {
      cache.ofSum(List.of(shorter, longer), Excerpt.WHOLE);

      assertThat(Signals.drain(cache.of(shorter, Excerpt.WHOLE).replay(RATE, 2, () -> {})))
          .isDeepEqualTo(Signals.resized(samples, 40_000));
    }
  }
}
