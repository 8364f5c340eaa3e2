package io.stemline.separation.family.streaming;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.stemline.core.error.UsageException;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.LocalStorage;
import io.stemline.separation.engine.Engine;
import io.stemline.separation.engine.EngineSpec;
import io.stemline.separation.engine.Families;
import io.stemline.separation.engine.Mixture;
import io.stemline.separation.engine.Separation;
import io.stemline.separation.engine.StemPlan;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.Model;
import io.stemline.separation.model.ModelDescriptor;
import io.stemline.separation.onnx.DeviceChoice;
import io.stemline.testing.AudioFiles;
import io.stemline.testing.Engines;
import io.stemline.testing.Shared;
import io.stemline.testing.Signals;
import io.stemline.testing.StoredCase;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StreamingFamilyTest {
  private static final StoredCase STATEFUL = StoredCase.of("streaming", "stateful");
  private static final int RATE = 16_000;

  @Test
  void frameByFrameEqualsOnePassOverEachWholeChannel() throws IOException {
    STATEFUL.assertMatches();
  }

  @Test
  void aStreamingNetKeepsThePromises() throws IOException {
    Model model = STATEFUL.model();
    Engines.assertPromises(
        model, RATE, Families.of(model.descriptor(), InferenceOptions.NONE).chunks().frames());
  }

  @Test
  void noTrackInheritsTheStateOfTheOneBefore() throws IOException {
    Model model = STATEFUL.model();
    Separation separation = new Separation(StemPlan.of(model.descriptor()), 1);
    float[][] track = Signals.noise(1, 700, 0.5, 1);
    try (Engine engine =
        Engine.load(new EngineSpec(model, InferenceOptions.NONE, 1), new LocalStorage())) {
      float[][] first = Signals.drain(separation.apply(engine, Mixture.of(track, RATE)));

      assertThat(Signals.drain(separation.apply(engine, Mixture.of(track, RATE))))
          .isDeepEqualTo(first);
    }
  }

  @Test
  void batchesAndChunkOptionsAreRefused() {
    Model model = STATEFUL.model();
    ModelDescriptor descriptor = model.descriptor();
    EngineSpec batched =
        new EngineSpec(model, null, InferenceOptions.NONE, 1, DeviceChoice.parse("cpu"), 2);

    assertThatThrownBy(() -> Engine.load(batched, new LocalStorage()).close())
        .hasMessageContaining("--batch-size is 2");
    assertThatThrownBy(() -> Families.of(descriptor, new InferenceOptions(null, 0.5, null, null)))
        .isInstanceOf(UsageException.class)
        .hasMessageContaining("--overlap");
  }

  @Test
  void gtcrnIsWithinOneSixteenBitStepOfItsAuthorsResult(@TempDir Path folder) throws IOException {
    float[][] noisy = AudioFiles.read(Shared.path("audio/speech/noisy.wav")).samples();
    float[] theirs = AudioFiles.read(Shared.path("audio/speech/gtcrn-reference.wav")).samples()[0];

    float[] ours =
        Engines.separate(gtcrn(folder), InferenceOptions.NONE, noisy, RATE, true).get("speech")[0];

    // The authors' file ends with the last whole hop.
    assertThat(theirs).hasSize(noisy[0].length / 256 * 256);
    assertThat(ours).hasSameSizeAs(noisy[0]);
    assertThat(
            IntStream.range(0, theirs.length)
                .map(i -> Math.abs(Math.round(32_768 * ours[i]) - Math.round(32_768 * theirs[i])))
                .max()
                .orElseThrow())
        .isLessThanOrEqualTo(1);
  }

  private static Model gtcrn(Path folder) throws IOException {
    Path graph = Files.copy(Shared.path("models/gtcrn_simple.onnx"), folder.resolve("g.onnx"));
    return TinyModels.read(
        Files.writeString(
            folder.resolve("g.json"),
            """
            {"format_version": 1, "name": "g", "revision": 1, "description": "GTCRN.",
             "licence": "MIT", "family": "streaming", "sample_rate": 16000, "channels": 1,
             "stems": ["speech", "noise"], "rest": "noise", "net_stems": ["speech"],
             "graph": {"file": "g.onnx", "sha256": "%s"},
             "host": {"fft_size": 512, "fft_hop": 256, "window": "sqrt_hann", "states": [
              {"input": "conv_cache", "output": "conv_cache_out", "shape": [2, 1, 16, 16, 33]},
              {"input": "tra_cache", "output": "tra_cache_out", "shape": [2, 3, 1, 1, 16]},
              {"input": "inter_cache", "output": "inter_cache_out", "shape": [2, 1, 33, 16]}]}}
            """
                .formatted(Sha256.of(graph))));
  }
}
