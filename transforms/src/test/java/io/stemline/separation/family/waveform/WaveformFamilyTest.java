package io.stemline.separation.family.waveform;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.audio.codec.Encoding;
import io.stemline.core.error.UsageException;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.LocalStorage;
import io.stemline.separation.engine.Engine;
import io.stemline.separation.engine.EngineSpec;
import io.stemline.separation.engine.Families;
import io.stemline.separation.engine.Mixture;
import io.stemline.separation.engine.Separation;
import io.stemline.separation.engine.StemPlan;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.Model;
import io.stemline.separation.onnx.DeviceChoice;
import io.stemline.separation.render.TrackSettings;
import io.stemline.testing.Engines;
import io.stemline.testing.Signals;
import io.stemline.testing.StoredCase;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WaveformFamilyTest {
  private static final StoredCase OUTSIDE = StoredCase.of("htdemucs", "outside");
  private static final StoredCase SPEAKERS = StoredCase.of("conv_tasnet", "mixture");

  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({
    "htdemucs, inside",
    "htdemucs, outside",
    "demucs_bag, bag",
    "conv_tasnet, overlap",
    "conv_tasnet, mixture",
    "speechbrain, layers"
  })
  void stemsAreThoseOfTheAuthorsCode(String module, String name) throws IOException {
    StoredCase.of(module, name).assertMatches();
  }

  @ParameterizedTest
  @CsvSource({
    "htdemucs, inside, 8000, 250",
    "htdemucs, outside, 8000, 250",
    "demucs_bag, bag, 8000, 250",
    "conv_tasnet, overlap, 8000, 64000",
    "conv_tasnet, mixture, 8000, 64000",
    "speechbrain, layers, 16000, 16000"
  })
  void thePromisesHold(String module, String name, int rate, int chunk) throws IOException {
    Engines.assertPromises(StoredCase.of(module, name).model(), rate, chunk);
  }

  @Test
  void segmentAndOverlapMeanWhatTheyDoInDemucs() throws IOException {
    StoredCase tuned = StoredCase.of("htdemucs", "tuned");

    assertThat(tuned.agreementDb(tuned.model(), new InferenceOptions(0.0251, 0.5, null, null)))
        .isGreaterThan(60);
    assertThat(tuned.agreementDb(tuned.model(), InferenceOptions.NONE)).isLessThan(40);
  }

  @ParameterizedTest
  @CsvSource({"window, '\"rectangular\"'", "old_padding, true"})
  void aWrongHostDoesNotMatch(String key, String json) throws IOException {
    assertThat(OUTSIDE.agreementDb(outsideWith(key, json), InferenceOptions.NONE)).isLessThan(50);
  }

  @Test
  void anOffsetOfTheWholeTrackPassesByTheNetIntoEveryStem() throws IOException {
    float[][] input = Signals.noise(2, 601, 0.3, 1);
    float[][] offset = new float[2][601];
    Arrays.stream(offset).forEach(channel -> Arrays.fill(channel, 0.25f));
    Model model = OUTSIDE.model();

    float[][] plain =
        Engines.separate(model, InferenceOptions.NONE, input, 8000, false).get("vocals");
    float[][] moved =
        Engines.separate(model, InferenceOptions.NONE, Signals.sum(input, offset), 8000, false)
            .get("vocals");

    assertThat(Signals.snrDb(Signals.sum(plain, offset), moved)).isGreaterThan(80);
  }

  @ParameterizedTest
  @CsvSource({"htdemucs, inside", "htdemucs, outside", "demucs_bag, bag"})
  void batchesGiveTheSameStemsEvenWithAShorterLastChunk(String module, String name)
      throws IOException {
    Model model = StoredCase.of(module, name).model();

    assertThat(Signals.snrDb(separate(model, 1, 1), separate(model, 2, 1))).isGreaterThan(80);
  }

  @Test
  void shiftsAverageOtherCutsOfTheSameTrack() throws IOException {
    Model model = StoredCase.of("speechbrain", "layers").model();

    // This net sees only 50 samples around, so cuts at whole strides differ only at their borders.
    assertThat(Signals.snrDb(separate(model, 1, 1), separate(model, 1, 2))).isBetween(15.0, 80.0);
  }

  @Test
  void aSegmentLongerThanAFixedGraphIsRefusedWithTheRange() {
    assertThatThrownBy(
            () ->
                Families.of(
                    OUTSIDE.model().descriptor(), new InferenceOptions(2.0, null, null, null)))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining("--segment is 2.0, but outside takes from");
  }

  @Test
  void speakersNeedAnOverlap() {
    assertThatThrownBy(
            () ->
                Families.of(
                    SPEAKERS.model().descriptor(), new InferenceOptions(null, 0.0, null, null)))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining("--overlap from 0.1 to 0.9");
  }

  @Test
  void shiftsAreWrongUsageForSpeakers() {
    Model model = SPEAKERS.model();
    TrackSettings plain =
        Engines.settings(model, Encoding.of(Encoding.Format.WAV, null, null, null));

    assertThatThrownBy(
            () ->
                new TrackSettings(
                    plain.engine(),
                    new Separation(StemPlan.of(model.descriptor()), 2),
                    plain.encoding(),
                    plain.clipMode(),
                    null,
                    null,
                    null))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining("--shifts cannot be used with mixture");
  }

  @ParameterizedTest
  @CsvSource({
    "chunk_samples, 0, chunk_samples must be from 16",
    "fft_size, 512, must be fft_size or more",
    "window, '\"hann\"', window must be triangular",
    "lengths, '{\"least\": 64}', lengths needs a least and a step",
    "input_rank, 2, has 2 channels"
  })
  void aHostThatCannotWorkIsRefused(String key, String json, String message) {
    assertThatThrownBy(
            () -> Families.of(outsideWith(key, json).descriptor(), InferenceOptions.NONE))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining(message);
  }

  private Model outsideWith(String key, String json) throws IOException {
    ObjectNode descriptor = (ObjectNode) Json.MAPPER.readTree(OUTSIDE.descriptor().toFile());
    ((ObjectNode) descriptor.get("host")).set(key, Json.MAPPER.readTree(json));
    Files.copy(OUTSIDE.folder().resolve("outside.onnx"), folder.resolve("outside.onnx"));
    return TinyModels.read(Files.writeString(folder.resolve("other.json"), descriptor.toString()));
  }

  private static float[][] separate(Model model, int batchSize, int shifts) throws IOException {
    EngineSpec spec =
        new EngineSpec(model, null, InferenceOptions.NONE, 1, DeviceChoice.AUTO, batchSize);
    int rate = spec.networks().get(0).descriptor().sampleRate();
    try (Engine engine = Engine.load(spec, new LocalStorage())) {
      return Signals.drain(
          new Separation(StemPlan.of(model.descriptor()), shifts)
              .apply(engine, Mixture.of(Signals.noise(2, 701, 0.3, 1), rate)));
    }
  }
}
