package io.stemline.separation.engine;

import io.stemline.audio.dsp.ArrayStream;
import io.stemline.audio.dsp.AudioStream;
import java.io.IOException;

/**
 * A track on its way into an engine.
 *
 * @param replay reads the track from its start once more, for a model that must know all of it first
 */
public record Mixture(AudioStream samples, int sampleRate, Replay replay, Observer observer) {
  /** Follows the engine's work on one track. */
  public interface Observer {
    /** The pass that measures the track's level has read so many seconds. May throw to cancel. */
    default void scanned(double seconds) {}

    /** The track's thread begins or ends a wait for a model that is at work. */
    default void waiting(boolean waiting) {}

    /** One chunk has taken this long in the model. Any thread may call this. */
    default void separated(long nanos) {}
  }

  /** Opens the same samples anew. */
  public interface Replay {
    AudioStream open() throws IOException;
  }

  /** A mixture that is in memory, as {@code [channel][frame]}. */
  public static Mixture of(float[][] samples, int sampleRate) {
    return of(samples, sampleRate, new Observer() {});
  }

  /** The same, with an observer. */
  public static Mixture of(float[][] samples, int sampleRate, Observer observer) {
    return new Mixture(
        new ArrayStream(samples), sampleRate, () -> new ArrayStream(samples), observer);
  }

  /** The same track, read through one branch of a tee. */
  Mixture through(AudioStream branch) {
    return new Mixture(branch, sampleRate, replay, observer);
  }
}
