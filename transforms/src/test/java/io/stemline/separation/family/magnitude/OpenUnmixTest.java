package io.stemline.separation.family.magnitude;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.core.error.UsageException;
import io.stemline.core.serialization.Json;
import io.stemline.separation.engine.Families;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.Model;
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
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OpenUnmixTest {
  private static final int RATE = 44_100;
  private static final int CHUNK = 320;

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"unfiltered", "filtered", "soft-mask", "residual", "mono"})
  void matchesTheAuthorsSeparatorOnOneChunk(String name) throws IOException {
    stored(name).assertMatches();
  }

  @ParameterizedTest
  @ValueSource(strings = {"soft-mask", "residual", "mono"})
  void keepsThePromisesWithOverlappingChunks(String name) throws IOException {
    Engines.assertPromises(changed(name, "{\"overlap_frames\": 8}"), RATE, CHUNK);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"{\"centred\": false}", "{\"wiener_frames\": 20}", "{\"soft_mask\": true}"})
  void wrongHostStepDoesNotMatch(String keys) throws IOException {
    assertThat(stored("filtered").agreementDb(changed("filtered", keys), InferenceOptions.NONE))
        .isLessThan(50);
  }

  @Test
  void wienerOptionOverridesTheDescriptor() throws IOException {
    Model five = changed("soft-mask", "{\"wiener_iterations\": 5}");

    assertThat(stored("soft-mask").agreementDb(five, new InferenceOptions(null, null, 2, null)))
        .isGreaterThan(60);
    assertThat(stored("soft-mask").agreementDb(five, InferenceOptions.NONE)).isLessThan(50);
  }

  @ParameterizedTest
  @CsvSource({",", "0.003,", ",0", "0.02,0.9"})
  void stemAndResidualRebuildTheInputAcrossChunks(Double segmentS, Double overlap)
      throws IOException {
    Model model = changed("residual", "{\"overlap_frames\": 8}");
    float[][] input = Signals.noise(2, 5 * CHUNK + 7, 0.3, 1);

    Map<String, float[][]> stems =
        Engines.separate(
            model, new InferenceOptions(segmentS, overlap, 0, null), input, RATE, false);

    assertThat(Signals.snrDb(input, Signals.sum(stems.get("vocals"), stems.get("residual"))))
        .isGreaterThan(100);
  }

  @Test
  void loneStemIsFilteredAgainstAResidualThatItsDescriptorLacks() throws IOException {
    ObjectNode descriptor = descriptor("residual", "{\"residual\": false}");
    descriptor.putArray("stems").add("vocals");
    descriptor.remove("rest");

    assertThat(stored("residual").agreementDb(write("residual", descriptor), InferenceOptions.NONE))
        .isGreaterThan(60);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {"wiener_iterations": 11}       | wiener_iterations must be from 0 to 10
          {"wiener_frames": 0}            | wiener_frames must be 1 or more
          {"mask_exponent": 2}            | either mask_exponent or soft_mask
          {"mask_weights": {"vocals": 2}} | mask_weights needs mask_exponent
          {"overlap_frames": 21}          | overlap_frames must be from 0 to 20
          {"chunk_frames": 3}             | chunk_frames must be at least 4
          {"bins": 16}                    | high_band must be zero or mean
          """)
  void badHostKeyIsRefusedByName(String keys, String message) throws IOException {
    Model model = changed("filtered", keys);

    assertThatThrownBy(() -> Families.of(model.descriptor(), InferenceOptions.NONE))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining(message);
  }

  private static StoredCase stored(String name) {
    return StoredCase.of("open_unmix", name);
  }

  private Model changed(String name, String hostKeys) throws IOException {
    return write(name, descriptor(name, hostKeys));
  }

  private static ObjectNode descriptor(String name, String hostKeys) throws IOException {
    ObjectNode descriptor = (ObjectNode) Json.MAPPER.readTree(stored(name).descriptor().toFile());
    ((ObjectNode) descriptor.get("host")).setAll((ObjectNode) Json.MAPPER.readTree(hostKeys));
    return descriptor;
  }

  private Model write(String name, ObjectNode descriptor) throws IOException {
    Files.copy(stored(name).folder().resolve(name + ".onnx"), folder.resolve(name + ".onnx"));
    return TinyModels.read(Files.writeString(folder.resolve("model.json"), descriptor.toString()));
  }
}
