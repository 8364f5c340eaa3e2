package io.stemline.separation.family;

import io.stemline.core.error.UsageException;
import io.stemline.separation.model.ModelDescriptor;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * What a user may change in how a model is run. Null means the model's own.
 *
 * @param segmentS seconds in a chunk
 * @param overlap the share of a chunk that the next one repeats
 * @param wiener iterations of multichannel Wiener filtering, for a magnitude model
 * @param denoise whether to average the net's answers to a signal and to its negative
 */
public record InferenceOptions(
    @Nullable Double segmentS,
    @Nullable Double overlap,
    @Nullable Integer wiener,
    @Nullable Boolean denoise)
    implements Serializable {

  public static final InferenceOptions NONE = new InferenceOptions(null, null, null, null);

  private static final double MAX_OVERLAP = 0.9;

  public InferenceOptions {
    if (overlap != null && !(overlap >= 0 && overlap <= MAX_OVERLAP)) {
      throw new UsageException(
          "--overlap is %s, but must be from 0 to %s.".formatted(overlap, MAX_OVERLAP));
    }
  }

  /** Refuses {@code --wiener} for a family that has no magnitudes to filter with. */
  public void rejectWiener(ModelDescriptor model) {
    if (wiener != null) {
      throw new UsageException(
          "--wiener needs a magnitude model, and " + model.name() + " is none.");
    }
  }

  /** Refuses {@code --denoise} for a family that cannot. */
  public void rejectDenoise(ModelDescriptor model) {
    if (Boolean.TRUE.equals(denoise)) {
      throw new UsageException(
          "--denoise is for MDX-Net models, and " + model.name() + " is none.");
    }
  }

  /**
   * A chunk's length in steps of {@code stepSamples}: the nearest to {@code --segment}, or the
   * model's own without it. A segment outside {@code minSteps} to {@code maxSteps} is refused.
   */
  public int segmentSteps(
      ModelDescriptor model, int stepSamples, int defaultSteps, int minSteps, int maxSteps) {
    if (segmentS == null) {
      return defaultSteps;
    }
    double stepS = (double) stepSamples / model.sampleRate();
    // The bounds are those that the message shows, so that a value copied from it is taken.
    double minS = Math.floor(10 * stepS * minSteps) / 10;
    double maxS = Math.ceil(10 * stepS * maxSteps) / 10;
    if (!(segmentS > 0 && segmentS >= minS && segmentS <= maxS)) {
      throw new UsageException(
          "--segment is %s, but %s takes from %s to %s seconds."
              .formatted(segmentS, model.name(), minS, maxS));
    }
    return (int) Math.max(minSteps, Math.min(maxSteps, Math.round(segmentS / stepS)));
  }
}
