package io.stemline.separation.engine;

import io.stemline.core.error.UsageException;
import io.stemline.separation.family.Family;
import io.stemline.separation.family.InferenceOptions;
import io.stemline.separation.family.magnitude.MagnitudeFamily;
import io.stemline.separation.family.spectral.SpectralFamily;
import io.stemline.separation.family.streaming.StreamingFamily;
import io.stemline.separation.family.waveform.WaveformFamily;
import io.stemline.separation.model.ModelDescriptor;

/** Creates the {@link Family} that a descriptor names. Register a new model family here. */
public final class Families {

  private Families() {}

  /**
   * Creates the family of a model, which must not be an ensemble.
   *
   * @throws UsageException if the model does not support an option; the message gives the valid
   *     range
   */
  public static Family of(ModelDescriptor descriptor, InferenceOptions options) {
    return switch (descriptor.family()) {
      case "magnitude" -> new MagnitudeFamily(descriptor, options);
      case "spectral" -> new SpectralFamily(descriptor, options);
      case "streaming" -> new StreamingFamily(descriptor, options);
      case "waveform" -> new WaveformFamily(descriptor, options);
      default ->
          throw new UsageException(
              "The descriptor %s names the family %s, but the valid families are ensemble, magnitude, spectral, streaming and waveform."
                  .formatted(descriptor.name(), descriptor.family()));
    };
  }
}
