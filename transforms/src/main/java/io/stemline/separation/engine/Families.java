package io.stemline.separation.engine;

import io.stemline.core.error.UsageException;
import io.stemline.separation.family.Family;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.family.magnitude.MagnitudeFamily;
import io.stemline.separation.family.spectral.SpectralFamily;
import io.stemline.separation.family.streaming.StreamingFamily;
import io.stemline.separation.family.waveform.WaveformFamily;
import io.stemline.separation.model.ModelDescriptor;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiFunction;

/** Finds a descriptor's family. */
public final class Families {
  private static final Map<String, BiFunction<ModelDescriptor, InferenceOptions, Family>> BY_NAME =
      new TreeMap<>(
          Map.of(
              "magnitude", MagnitudeFamily::new,
              "spectral", SpectralFamily::new,
              "streaming", StreamingFamily::new,
              "waveform", WaveformFamily::new));

  private Families() {}

  /**
   * The family of a model that is no ensemble.
   *
   * @throws UsageException for a tuning that the model cannot take, with the valid range
   */
  public static Family of(ModelDescriptor descriptor, InferenceOptions tuning) {
    BiFunction<ModelDescriptor, InferenceOptions, Family> family = BY_NAME.get(descriptor.family());
    if (family == null) {
      throw new UsageException(
          "The descriptor %s names the family %s, which is not ensemble nor one of %s."
              .formatted(
                  descriptor.name(), descriptor.family(), String.join(", ", BY_NAME.keySet())));
    }
    return family.apply(descriptor, tuning);
  }
}
