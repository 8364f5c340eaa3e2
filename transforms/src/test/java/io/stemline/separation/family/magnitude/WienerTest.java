package io.stemline.separation.family.magnitude;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.core.error.UsageException;
import io.stemline.core.storage.LocalStorage;
import io.stemline.separation.engine.Families;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.Model;
import io.stemline.separation.model.ModelDescriptor;
import io.stemline.separation.model.Models;
import io.stemline.testing.Engines;
import io.stemline.testing.Signals;
import io.stemline.testing.StoredCase;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WienerTest {
  private static final int RATE = TinyModels.RATE;

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(doubles = {1, 1e6})
  void equalChannelsAreSharedOutWholeHoweverLoud(double peak) throws IOException {
    float[] channel = Signals.noise(1, 1000, peak, 1)[0];
    float[][] input = {channel, channel};
    Model model = StoredCase.of("open_unmix", "residual").model();

    Map<String, float[][]> stems = Engines.separate(model, wiener(10), input, 44_100, false);

    // The filters add up to the identity, but for the floor on the covariance.
    assertThat(Signals.snrDb(input, Signals.sum(stems.get("vocals"), stems.get("residual"))))
        .isGreaterThan(40);
  }

  @Test
  void blockOfSilenceInASoundingChunkStaysSilent() throws IOException {
    float[][] input = new float[2][320];
    input[0][300] = 0.5f;
    Model model = StoredCase.of("open_unmix", "filtered").model();

    float[][] vocals = Engines.separate(model, wiener(2), input, 44_100, false).get("vocals");

    assertThat(Signals.resized(vocals, 256)).isDeepEqualTo(new float[2][256]);
    assertThat(vocals[0][300]).isBetween(0.001f, 0.5f);
  }

  @Test
  void sourcesOnOppositeSidesLoseTheirLeakage() {
    int frames = 200;
    // Source 0 is on the left and source 1 on the right, in one bin. Each mask lets in a fifth.
    float[][][] mixture = {Signals.noise(frames, 2, 1, 1), Signals.noise(frames, 2, 1, 2)};
    float[][] leaked = new float[frames][];
    Wiener.Frame masked =
        (t, sources) -> {
          for (int i = 0; i < 8; i++) {
            int source = i / 4;
            int channel = i / 2 % 2;
            sources[source][channel][i % 2] =
                mixture[channel][t][i % 2] * (source == channel ? 0.8f : 0.2f);
          }
        };

    new Wiener(3, 2, 2, frames, 1)
        .filter(mixture, frames, 1, masked, (t, sources) -> leaked[t] = sources[0][1].clone());

    // The masks alone leave it 14 dB down. On such noise, openunmix reaches 30 to 41 dB.
    assertThat(Signals.snrDb(mixture[1], Signals.sum(mixture[1], leaked))).isGreaterThan(28);
  }

  @Test
  void modelOfSpleetersKindIsFilteredAlikeAtAnyLevel() throws IOException {
    Path file = TinyModels.bands(folder);
    Files.writeString(
        file, Files.readString(file).replace("\"bins\"", "\"level_db\": -20, \"bins\""));
    Model model = TinyModels.read(file);

    for (double peak : new double[] {0.3, 1e-5}) {
      float[][] low = Signals.tone(2, 3 * RATE, RATE, 300, peak);
      float[][] input = Signals.sum(low, Signals.tone(2, 3 * RATE, RATE, 2500, peak));
      float[][] plain = Engines.separate(model, wiener(0), input, RATE, false).get("low");
      float[][] filtered = Engines.separate(model, wiener(1), input, RATE, false).get("low");

      assertThat(Signals.snrDb(low, filtered)).isGreaterThan(35);
      assertThat(Signals.snrDb(plain, filtered)).isLessThan(120);
    }
  }

  @Test
  void iterationsEnterTheSettingsOnlyWhenTheyDifferFromTheModels() {
    ModelDescriptor spleeter = Models.find(Models.DEFAULT, new LocalStorage()).descriptor();
    ModelDescriptor unmix = StoredCase.of("open_unmix", "filtered").model().descriptor();
    Map<String, Object> own = Map.of("chunk_frames", 511 * 1024 + 4096, "chunk_hop", 512 * 1024);

    assertThat(Families.of(spleeter, InferenceOptions.NONE).settings()).isEqualTo(own);
    assertThat(Families.of(spleeter, wiener(0)).settings()).isEqualTo(own);
    assertThat(Families.of(spleeter, wiener(1)).settings()).containsEntry("wiener", 1);
    assertThat(Families.of(unmix, wiener(1)).settings()).doesNotContainKey("wiener");
    assertThat(Families.of(unmix, wiener(0)).settings()).containsEntry("wiener", 0);
  }

  @ParameterizedTest
  @ValueSource(ints = {-1, 11})
  void iterationsOutOfRangeAreRefused(int iterations) throws IOException {
    ModelDescriptor model = TinyModels.read(TinyModels.bands(folder)).descriptor();

    assertThatThrownBy(() -> Families.of(model, wiener(iterations)))
        .isInstanceOf(UsageException.class)
        .hasMessage("--wiener is " + iterations + ", but must be from 0 to 10.");
  }

  private static InferenceOptions wiener(int iterations) {
    return new InferenceOptions(null, null, iterations, null);
  }
}
