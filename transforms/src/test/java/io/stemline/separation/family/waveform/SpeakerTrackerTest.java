package io.stemline.separation.family.waveform;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.separation.engine.EngineConcurrency;
import io.stemline.separation.engine.Families;
import io.stemline.separation.engine.Mixture;
import io.stemline.separation.engine.NetworkEngine;
import io.stemline.separation.engine.Separation;
import io.stemline.separation.engine.StemPlan;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.ModelDescriptor;
import io.stemline.separation.onnx.Device;
import io.stemline.separation.onnx.Network;
import io.stemline.separation.onnx.Tensors;
import io.stemline.testing.Signals;
import io.stemline.testing.TinyModels;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Speaker s is every third sample from s on, so that a net can tell them apart without fault. */
class SpeakerTrackerTest {
  private static final List<String> SPEAKERS = List.of("a", "b", "c");
  private static final int CHUNK = 600;
  private static final int HOP = 300;

  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(strings = {"mixture", "overlap"})
  void speakersKeepTheirPlaceLevelAndSignOverManyChunks(String scale) throws IOException {
    float[][] input = Signals.noise(1, 200 * HOP + 77, 0.3, 1);

    assertThat(agreementDb(scale, input, new FickleNet(true), SPEAKERS)).isGreaterThan(50);
  }

  @Test
  void withoutMatchingTheSameNetGivesAJumble() throws IOException {
    float[][] input = Signals.noise(1, 20 * HOP, 0.3, 1);

    assertThat(agreementDb(null, input, new FickleNet(true), SPEAKERS)).isLessThan(3);
  }

  @ParameterizedTest
  @ValueSource(strings = {"mixture", "overlap"})
  void oneSpeakerCanBeAskedForAlone(String scale) throws IOException {
    float[][] input = Signals.noise(1, 20 * HOP, 0.3, 1);

    assertThat(agreementDb(scale, input, new FickleNet(true), List.of("b"))).isGreaterThan(50);
  }

  @Test
  void aSpeakerHasTheSameStemInBothChannels() throws IOException {
    float[][] input = Signals.noise(2, 20 * HOP, 0.3, 1);
    for (int i = 0; i < input[0].length; i++) {
      input[1][i] = 0.5f * input[0][i] + 0.2f * input[1][i];
    }

    assertThat(agreementDb("mixture", input, new FickleNet(true), SPEAKERS)).isGreaterThan(50);
  }

  @Test
  void aSpeakerWhoFallsSilentComesBackInTheSameStem() throws IOException {
    float[][] input = Signals.noise(1, 20 * HOP, 0.3, 1);
    for (int i = 5 * HOP; i < 12 * HOP; i += SPEAKERS.size()) {
      input[0][i] = 0;
    }

    assertThat(agreementDb("mixture", input, new FickleNet(true), SPEAKERS)).isGreaterThan(50);
  }

  @ParameterizedTest
  @ValueSource(strings = {"mixture", "overlap"})
  void acrossSilentOverlapsTheLastOrderAndLevelHold(String scale) throws IOException {
    float[][] input = Signals.noise(1, 20 * HOP, 0.3, 1);
    Arrays.fill(input[0], 5 * HOP, 6 * HOP, 0);
    Arrays.fill(input[0], 10 * HOP, 14 * HOP, 0);

    assertThat(agreementDb(scale, input, new FickleNet(false), SPEAKERS)).isGreaterThan(50);
  }

  /** Gives its first chunk as it is. It then shuffles and rescales once, or for every chunk. */
  private static final class FickleNet implements Network {
    private final boolean always;
    private final Random random = new Random(1);
    private final List<Integer> places = new ArrayList<>(List.of(0, 1, 2));
    private final float[] gains = {1, 1, 1};
    private int calls;

    FickleNet(boolean always) {
      this.always = always;
    }

    @Override
    public void run(Tensors tensors) {
      int frames = tensors.input(0).capacity();
      for (int s = 0; s < gains.length; s++) {
        for (int i = 0; i < frames; i++) {
          float sample = i % gains.length == s ? tensors.input(0).get(i) : 0;
          tensors.output(0).put(places.get(s) * frames + i, gains[s] * sample);
        }
      }
      if (calls++ == 0 || always) {
        Collections.rotate(places, 1 + random.nextInt(2));
        Collections.swap(places, 0, always ? random.nextInt(3) : 0);
        for (int s = 0; s < gains.length; s++) {
          gains[s] = (random.nextBoolean() ? 1 : -1) * random.nextFloat(2, 20);
        }
      }
    }

    @Override
    public void close() {}
  }

  /** How well the wanted stems agree with the true speakers. */
  private double agreementDb(String scale, float[][] input, Network net, List<String> wanted)
      throws IOException {
    float[][] truth = new float[wanted.size() * input.length][input[0].length];
    for (int row = 0; row < truth.length; row++) {
      int speaker = SPEAKERS.indexOf(wanted.get(row / input.length));
      for (int i = speaker; i < truth[row].length; i += SPEAKERS.size()) {
        truth[row][i] = input[row % input.length][i];
      }
    }
    ModelDescriptor model = descriptor(scale);
    EngineConcurrency oneThread = new EngineConcurrency(new Device(null, "this is a test"), 1, 1);
    try (NetworkEngine engine =
        new NetworkEngine(model, Families.of(model, InferenceOptions.NONE), net, oneThread)) {
      Separation separation = new Separation(StemPlan.asEstimated(model, wanted), 1);
      return Signals.snrDb(truth, Signals.drain(separation.apply(engine, Mixture.of(input, 8000))));
    }
  }

  private ModelDescriptor descriptor(String scale) throws IOException {
    String json =
        """
        {"format_version": 1, "name": "fickle", "revision": 1, "description": "Three speakers.",
         "licence": "Apache-2.0", "family": "waveform", "sample_rate": 8000, "channels": 1,
         "stems": ["a", "b", "c"], "rest": "c", "graph": {"file": "unused.onnx", "sha256": "%s"},
         "host": {"chunk_samples": %d, "overlap": 0.5, "lengths": {"least": 1, "step": 1},
                  "input_rank": 2, "output_rank": 3%s}}
        """
            .formatted(
                "0".repeat(64),
                CHUNK,
                scale == null ? "" : ", \"speaker_scale\": \"" + scale + '"');
    return TinyModels.read(Files.writeString(folder.resolve("fickle.json"), json)).descriptor();
  }
}
