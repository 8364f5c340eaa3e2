package io.stemline.families;

import io.stemline.error.UsageException;
import io.stemline.families.magnitude.MagnitudeFamily;
import io.stemline.families.spectral.SpectralFamily;
import io.stemline.families.streaming.StreamingFamily;
import io.stemline.families.waveform.WaveformFamily;
import io.stemline.family.Family;
import io.stemline.family.Tuning;
import io.stemline.model.ModelDescriptor;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiFunction;

/** Finds a descriptor's family. */
public final class Families {
  private static final Map<String, BiFunction<ModelDescriptor, Tuning, Family>> BY_NAME =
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
  public static Family of(ModelDescriptor descriptor, Tuning tuning) {
    BiFunction<ModelDescriptor, Tuning, Family> family = BY_NAME.get(descriptor.family());
    if (family == null) {
      throw new UsageException(
          "The descriptor %s names the family %s, which is not ensemble nor one of %s."
              .formatted(
                  descriptor.name(), descriptor.family(), String.join(", ", BY_NAME.keySet())));
    }
    return family.apply(descriptor, tuning);
  }
}
