package io.stemline.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.stemline.audio.codec.Encoding;
import io.stemline.audio.dsp.ArrayStream;
import io.stemline.audio.dsp.AudioStream;
import io.stemline.audio.dsp.Levels;
import io.stemline.core.storage.LocalStorage;
import io.stemline.separation.engine.Engine;
import io.stemline.separation.engine.EngineSpec;
import io.stemline.separation.engine.Mixture;
import io.stemline.separation.engine.Separation;
import io.stemline.separation.engine.StemPlan;
import io.stemline.separation.engine.StemSelection;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.model.Model;
import io.stemline.separation.render.ClipMode;
import io.stemline.separation.render.TrackSettings;
import java.io.IOException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Runs a model on samples in memory, and checks the promises that hold for every family. */
public final class Engines {
  private Engines() {}

  /** The stems by name, as the model makes them or, with {@code exactSum}, adding up. */
  public static Map<String, float[][]> separate(
      Model model, InferenceOptions tuning, float[][] input, int rate, boolean exactSum)
      throws IOException {
    return separate(model, tuning, input, rate, exactSum, 2);
  }

  /**
   * Asserts exact length, the sum, finite stems for silence and for equal channels, the same
   * samples on any number of threads, and that a stream is read only a bounded way ahead.
   *
   * @param chunkFrames the length of the model's chunks
   */
  public static void assertPromises(Model model, int rate, int chunkFrames) throws IOException {
    for (int frames : new int[] {1, chunkFrames - 1, chunkFrames, 2 * chunkFrames + 1}) {
      float[][] input = Signals.noise(1 + frames % 2, frames, 0.3, frames);
      Map<String, float[][]> stems = separate(model, InferenceOptions.NONE, input, rate, true, 3);
      Map<String, float[][]> alone = separate(model, InferenceOptions.NONE, input, rate, true, 1);
      stems.forEach(
          (name, stem) ->
              assertThat(stem).hasDimensions(input.length, frames).isDeepEqualTo(alone.get(name)));
      assertThat(Signals.snrDb(input, stems.values().stream().reduce(Signals::sum).orElseThrow()))
          .isGreaterThan(80);
    }
    for (float[][] input :
        List.of(new float[2][chunkFrames], Signals.tone(2, chunkFrames, rate, 440, 0.5))) {
      assertThat(separate(model, InferenceOptions.NONE, input, rate, false).values())
          .allMatch(
              stem -> Arrays.stream(stem).allMatch(c -> Float.isFinite(Levels.peak(c, c.length))));
    }
    assertBoundedLookahead(model, rate, chunkFrames);
  }

  private static void assertBoundedLookahead(Model model, int rate, int chunkFrames)
      throws IOException {
    int block = 8192;
    int bound = 6 * chunkFrames + 4 * block;
    float[][] input = Signals.noise(2, 3 * bound, 0.3, 1);
    AudioStream source = new ArrayStream(input);
    try (Engine engine =
            Engine.load(new EngineSpec(model, InferenceOptions.NONE, 2), new LocalStorage());
        AudioStream stems =
            new Separation(StemPlan.of(model.descriptor()), 1)
                .apply(
                    engine,
                    new Mixture(
                        source, rate, () -> new ArrayStream(input), new Mixture.Observer() {}))) {
      stems.read(new float[stems.channels()][block], 0, block);
      assertThat(Signals.drain(source)[0].length)
          .as("frames not yet read")
          .isGreaterThan(2 * bound);
    }
  }

  private static Map<String, float[][]> separate(
      Model model,
      InferenceOptions tuning,
      float[][] input,
      int rate,
      boolean exactSum,
      int threads)
      throws IOException {
    StemPlan plan =
        new StemSelection(List.of(), null, List.of(), null, exactSum).planFor(model.descriptor());
    try (Engine engine = Engine.load(new EngineSpec(model, tuning, threads), new LocalStorage())) {
      float[][] all = Signals.drain(new Separation(plan, 1).apply(engine, Mixture.of(input, rate)));
      Map<String, float[][]> stems = new LinkedHashMap<>();
      for (String name : plan.names()) {
        int first = stems.size() * input.length;
        stems.put(name, Arrays.copyOfRange(all, first, first + input.length));
      }
      return stems;
    }
  }

  /** All of the model's stems, at its own settings. */
  public static TrackSettings settings(Model model, Encoding encoding) {
    return new TrackSettings(
        new EngineSpec(model, InferenceOptions.NONE, null),
        new Separation(StemPlan.of(model.descriptor()), 1),
        encoding,
        ClipMode.RESCALE,
        null,
        null,
        null);
  }
}
