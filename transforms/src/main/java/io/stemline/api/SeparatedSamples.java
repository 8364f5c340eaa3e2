package io.stemline.api;

import java.util.Collections;
import java.util.Map;

/** The stems of one input, in memory. */
public final class SeparatedSamples {
  private final Map<String, float[][]> samples;

  SeparatedSamples(Map<String, float[][]> samples) {
    this.samples = Collections.unmodifiableMap(samples);
  }

  /**
   * The samples of each stem, in the model's order and the input's shape. The caller owns the
   * arrays.
   */
  public Map<String, float[][]> samples() {
    return samples;
  }
}
