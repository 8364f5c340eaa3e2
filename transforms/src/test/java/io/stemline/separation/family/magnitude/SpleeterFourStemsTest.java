package io.stemline.separation.family.magnitude;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.core.serialization.Json;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.Model;
import io.stemline.testing.Engines;
import io.stemline.testing.Shared;
import io.stemline.testing.Signals;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SpleeterFourStemsTest {
  @Test
  void checkpointOfZerosAtThePublishedSizeGivesEachStemAQuarter(@TempDir Path folder)
      throws IOException {
    Path builtIn =
        Shared.inRepository("transforms/src/main/resources/io/stemline/separation/model");
    ObjectNode descriptor =
        (ObjectNode) Json.MAPPER.readTree(builtIn.resolve("spleeter-4stems.json").toFile());
    JsonNode weights = descriptor.remove("weights");
    Path data = folder.resolve(weights.get("name").asText());
    try (RandomAccessFile zeros = new RandomAccessFile(data.toFile(), "rw")) {
      zeros.setLength(weights.get("bytes").asLong());
    }
    Files.copy(builtIn.resolve("spleeter-4stems.onnx"), folder.resolve("spleeter-4stems.onnx"));
    Model model =
        TinyModels.read(Files.writeString(folder.resolve("zeros.json"), descriptor.toString()));

    Map<String, float[][]> stems =
        Engines.separate(
            model,
            new InferenceOptions(1.5, null, null, null),
            Signals.noise(2, 9000, 0.4, 1),
            44_100,
            true);

    assertThat(stems).containsOnlyKeys("vocals", "drums", "bass", "other");
    for (float[][] stem : stems.values()) {
      assertThat(Signals.snrDb(Signals.noise(2, 9000, 0.1, 1), stem)).isGreaterThan(80);
    }
  }
}
