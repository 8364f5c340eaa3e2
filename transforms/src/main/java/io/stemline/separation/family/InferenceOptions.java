package io.stemline.separation.family;

import io.stemline.core.error.UsageException;
import io.stemline.separation.model.ModelDescriptor;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * The user's overrides for how a model is run. A null component means the model's default.
 *
 * @param segmentS the chunk length in seconds
 * @param overlap the fraction of a chunk that overlaps the next chunk
 * @param wiener iterations of multichannel Wiener filtering, for a magnitude model
 * @param denoise whether to average the network's outputs for a signal and for its negation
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

  /** Rejects {@code --wiener}, for a family that does not estimate magnitudes. */
  public void rejectWiener(ModelDescriptor model) {
    if (wiener != null) {
      throw new UsageException(
          "--wiener needs a magnitude model, but " + model.name() + " is not one.");
    }
  }

  /** Rejects {@code --denoise}, for a family that does not support it. */
  public void rejectDenoise(ModelDescriptor model) {
    if (Boolean.TRUE.equals(denoise)) {
      throw new UsageException(
          "--denoise is for MDX-Net models, but " + model.name() + " is not one.");
    }
  }

  /**
   * Returns the chunk length in steps of {@code stepSamples}. This is the length nearest to {@code
   * --segment}, or {@code defaultSteps} without that option. A segment outside the range from
   * {@code minSteps} to {@code maxSteps} is rejected.
   */
  public int segmentSteps(
      ModelDescriptor model, int stepSamples, int defaultSteps, int minSteps, int maxSteps) {
    if (segmentS == null) {
      return defaultSteps;
    }
    double stepS = (double) stepSamples / model.sampleRate();
    // Compare with the rounded bounds, so that a value copied from the message is accepted.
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
