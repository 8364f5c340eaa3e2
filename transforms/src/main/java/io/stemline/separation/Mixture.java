package io.stemline.separation;

import io.stemline.dsp.ArrayStream;
import io.stemline.dsp.AudioStream;
import java.io.IOException;
import java.util.function.LongConsumer;

/**
 * A track on its way into an engine.
 *
 * @param again reads the track from its start once more, for a model that must know all of it first
 * @param onModelNanos told the time spent in the model, from any thread
 */
public record Mixture(
    AudioStream samples, int sampleRate, Replay again, LongConsumer onModelNanos) {
  /** Opens the same samples anew. */
  public interface Replay {
    AudioStream open() throws IOException;
  }

  /** A mixture that is in memory, as {@code [channel][frame]}. */
  public static Mixture of(float[][] samples, int sampleRate) {
    return new Mixture(
        new ArrayStream(samples), sampleRate, () -> new ArrayStream(samples), nanos -> {});
  }

  /** The same track, read through one branch of a tee. */
  Mixture through(AudioStream branch) {
    return new Mixture(branch, sampleRate, again, onModelNanos);
  }
}
