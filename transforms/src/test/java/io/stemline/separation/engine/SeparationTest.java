package io.stemline.separation.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.stemline.core.error.UsageException;
import io.stemline.core.storage.LocalStorage;
import io.stemline.core.storage.StorageSettings;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.Model;
import io.stemline.testing.Signals;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import org.apache.beam.sdk.util.SerializableUtils;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SeparationTest {
  @TempDir static Path folder;
  private static Model model;

  @BeforeAll
  static void writeModel() throws IOException {
    model = TinyModels.read(TinyModels.bands(folder));
  }

  /** The first chunk ends 256 frames early, for the lead. */
  @ParameterizedTest
  @ValueSource(ints = {1, 800, 3839, 3840, 3841, 4095, 4096, 4097, 20_000})
  void stemsHaveTheInputsLengthAndAddUpToIt(int frames) throws IOException {
    float[][] input = Signals.noise(2, frames, 0.5, frames);

    float[][][] stems = separate(input, TinyModels.RATE, null, null, 1);

    assertThat(Signals.snrDb(input, Signals.sum(stems[0], stems[1]))).isGreaterThan(120);
  }

  @ParameterizedTest
  @CsvSource({"8000, 1", "8000, 2", "22050, 2", "44100, 1", "48000, 2", "96000, 2", "192000, 2"})
  void eachToneLandsInItsStemWithNoDelayAtAnyRate(int rate, int channels) throws IOException {
    float[][] low = faded(Signals.tone(channels, 3 * rate + 1, rate, 310, 0.4));
    // Above the model's whole band, where the input's rate allows.
    float[][] high = faded(Signals.tone(channels, 3 * rate + 1, rate, 0.4 * rate, 0.3));

    float[][][] stems = separate(Signals.sum(low, high), rate, null, null, 1);

    assertThat(Signals.snrDb(low, stems[0])).isGreaterThan(60);
    assertThat(Signals.snrDb(high, stems[1])).isGreaterThan(60);
  }

  @ParameterizedTest
  @CsvSource({",,1", "0.25,,1", ",0.25,1", "1,0.9,1", ",,3"})
  void aSteadyToneCrossesChunkBordersWithoutASeam(Double segmentS, Double overlap, int shifts)
      throws IOException {
    float[][] tone = faded(Signals.tone(2, 30_000, TinyModels.RATE, 310, 0.5));

    float[][][] stems = separate(tone, TinyModels.RATE, segmentS, overlap, shifts);

    assertThat(stems[0][0]).containsExactly(tone[0], within(1e-4f));
  }

  @Test
  void silenceAndAnOffsetGiveFiniteStems() throws IOException {
    float[][] input = new float[2][20_000];
    Arrays.stream(input).forEach(channel -> Arrays.fill(channel, 12_000, 20_000, 0.25f));

    float[][][] stems = separate(input, TinyModels.RATE, null, null, 1);

    assertThat(Arrays.copyOf(stems[0][0], 11_000)).containsOnly(0f);
    assertThat(stems[0][0][16_000]).isCloseTo(0.25f, within(1e-5f));
    assertThat(Signals.snrDb(input, Signals.sum(stems[0], stems[1]))).isGreaterThan(120);
  }

  @Test
  void aSegmentThatTheModelCannotTakeIsRefusedWithTheRange() {
    assertThatThrownBy(
            () -> Families.of(model.descriptor(), new InferenceOptions(30.0, null, null, null)))
        .isInstanceOf(UsageException.class)
        .hasMessage("--segment is 30.0, but tiny takes from 0.1 to 2.1 seconds.");
  }

  @Test
  void leasesShareOneEngineAndTheLastFreesIt() {
    EngineSpec spec = new EngineSpec(model, InferenceOptions.NONE, 1);
    long before = SharedEngines.loads();
    SharedEngines.Lease first = SharedEngines.lease(spec, new StorageSettings());
    SharedEngines.Lease second =
        SharedEngines.lease(SerializableUtils.clone(spec), new StorageSettings());
    Engine engine = first.engine();
    first.close();
    first.close();

    assertThat(second.engine()).isSameAs(engine);
    assertThat(SharedEngines.loads() - before).isEqualTo(1);

    second.close();
    try (SharedEngines.Lease later = SharedEngines.lease(spec, new StorageSettings())) {
      assertThat(later.engine()).isNotSameAs(engine);
    }
  }

  /** With soft ends, whose spectrum stays where the tone is. */
  private static float[][] faded(float[][] samples) {
    int frames = samples[0].length;
    for (float[] channel : samples) {
      for (int i = 0; i < frames / 10; i++) {
        float gain = (float) Math.pow(Math.sin(Math.PI / 2 * i / (frames / 10)), 2);
        channel[i] *= gain;
        channel[frames - 1 - i] *= gain;
      }
    }
    return samples;
  }

  private static float[][][] separate(
      float[][] input, int rate, Double segmentS, Double overlap, int shifts) throws IOException {
    try (Engine engine =
        Engine.load(
            new EngineSpec(model, new InferenceOptions(segmentS, overlap, null, null), 2),
            new LocalStorage())) {
      float[][] all =
          Signals.drain(
              new Separation(StemPlan.of(model.descriptor()), shifts)
                  .apply(engine, Mixture.of(input, rate)));
      int channels = input.length;
      return new float[][][] {
        Arrays.copyOfRange(all, 0, channels), Arrays.copyOfRange(all, channels, 2 * channels)
      };
    }
  }
}
