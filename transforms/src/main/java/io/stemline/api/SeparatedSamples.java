package io.stemline.api;

import java.util.Collections;
import java.util.Map;

/** The stems of one input, in memory. */
public final class SeparatedSamples {
  private final Map<String, float[][]> samples;

  SeparatedSamples(Map<String, float[][]> samples) {
    this.samples = Collections.unmodifiableMap(samples);
  }

  /** By stem, in the model's order, and in the input's shape. The arrays are the caller's own. */
  public Map<String, float[][]> samples() {
    return samples;
  }
}
