package io.stemline.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.catalog.names.FileNames;
import io.stemline.separation.engine.SharedEngines;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Signals;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SeparatorTest {
  private static final int RATE = TinyModels.RATE;
  private static final float[][] LOW = Signals.tone(2, 60_000, RATE, 300, 0.3);
  private static final float[][] SONG = Signals.sum(LOW, Signals.tone(2, 60_000, RATE, 2500, 0.3));

  @TempDir Path folder;
  private SeparationOptions options;
  private Separator separator;
  private Path song;

  @BeforeEach
  void load() throws IOException {
    options = SeparationOptions.defaults().withModel(TinyModels.bands(folder).toString());
    separator = Separator.load(options.withFormat(StemFormat.WAV_FLOAT));
    song = AudioFiles.write(folder.resolve("song.wav"), SONG, RATE);
  }

  @AfterEach
  void close() {
    separator.close();
  }

  @Test
  void aFileAndItsSamplesGiveTheSameStemsFromOneLoad() throws IOException {
    long loads = SharedEngines.loads();
    List<Double> shares = new ArrayList<>();

    Map<String, Path> files =
        separator.separate(song, folder.resolve("new/stems"), shares::add).files();
    Map<String, float[][]> stems = separator.separate(SONG, RATE).samples();

    assertThat(stems).containsOnlyKeys(separator.stems()).containsOnlyKeys("low", "high");
    assertThat(Signals.snrDb(LOW, stems.get("low"))).isGreaterThan(30);
    assertThat(AudioFiles.read(files.get("high")).samples()).isDeepEqualTo(stems.get("high"));
    assertThat(shares).hasSizeGreaterThan(3).isSorted().endsWith(1.0);
    assertThat(SharedEngines.loads()).isEqualTo(loads);
  }

  @ParameterizedTest
  @EnumSource(StemFormat.class)
  void eachFormatIsWritten(StemFormat format) throws IOException {
    try (Separator one = Separator.load(options.withFormat(format).withStems("low").withCores(1))) {
      Map<String, Path> files = one.separate(song, folder).files();

      assertThat(files).containsOnlyKeys("low");
      assertThat(format.name())
          .startsWithIgnoringCase(FileNames.extension(files.get("low").toString()));
      assertThat(AudioFiles.read(files.get("low")).samples()[0].length)
          .isGreaterThanOrEqualTo(60_000);
    }
  }

  @Test
  void aCancelledOrInterruptedSeparationLeavesNoFileAndTheSeparatorGoesOn() throws IOException {
    Path stems = folder.resolve("stems");

    assertThatThrownBy(() -> separator.separate(song, stems, share -> share < 0.5))
        .isInstanceOf(CancellationException.class);
    assertThatThrownBy(() -> separator.separate(SONG, RATE, share -> share < 0.5))
        .isInstanceOf(CancellationException.class);
    Progress interrupting =
        share -> {
          Thread.currentThread().interrupt();
          return true;
        };
    assertThatThrownBy(() -> separator.separate(song, stems, interrupting))
        .isInstanceOf(CancellationException.class);

    assertThat(Thread.interrupted()).isTrue();
    assertThat(stems).doesNotExist();
    assertThat(separator.separate(song, stems).files()).hasSize(2);
  }

  @Test
  void closingItCancelsTheSeparationsThatAreUnderWay() {
    Progress closing =
        share -> {
          separator.close();
          return true;
        };

    assertThatThrownBy(() -> separator.separate(SONG, RATE, closing))
        .isInstanceOf(CancellationException.class);
  }

  @Test
  void eachKindOfFaultHasItsOwnException() throws IOException {
    Path text = Files.writeString(folder.resolve("text.mp3"), "words");

    assertThatThrownBy(() -> separator.separate(text, folder))
        .isInstanceOfSatisfying(
            SeparationException.class, fault -> assertThat(fault.code()).isEqualTo("NOT_AUDIO"))
        .hasMessageContaining("text.mp3");
    assertThatThrownBy(() -> separator.separate(new float[100][2], RATE))
        .hasMessageContaining("[channel][frame]");
    assertThatThrownBy(() -> separator.separate(new float[][] {{Float.NaN}}, RATE))
        .isInstanceOf(IllegalArgumentException.class);
    assertThatThrownBy(() -> Separator.load(options.withStems("oboe")))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("low, high");
    assertThatThrownBy(() -> Separator.load(options.withDevice("cuda:99")))
        .isInstanceOf(IOException.class);
    separator.close();
    assertThatThrownBy(() -> separator.separate(SONG, RATE))
        .isInstanceOf(IllegalStateException.class);
  }

  @Test
  void aLoudInputThatIsCutShortSaysSo() throws IOException {
    Path loud =
        AudioFiles.write(folder.resolve("loud.wav"), Signals.tone(2, 12_000, RATE, 300, 2), RATE);
    Files.write(loud, Arrays.copyOf(Files.readAllBytes(loud), 50_000));

    try (Separator sixteenBits = Separator.load(options)) {
      SeparatedFiles made = sixteenBits.separate(loud, folder);

      assertThat(made.gain()).isBetween(0.3, 0.55);
      assertThat(made.warnings()).isNotEmpty();
    }
  }
}
