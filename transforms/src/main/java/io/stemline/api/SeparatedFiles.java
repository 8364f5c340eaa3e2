package io.stemline.api;

import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;

/** The stems of one input, as files. */
public final class SeparatedFiles {
  private final Map<String, Path> files;
  private final double gain;
  private final List<String> warnings;

  SeparatedFiles(Map<String, Path> files, double gain, List<String> warnings) {
    this.files = Collections.unmodifiableMap(files);
    this.gain = gain;
    this.warnings = List.copyOf(warnings);
  }

  /** The file of each stem, in the model's order. */
  public Map<String, Path> files() {
    return files;
  }

  /** The gain that was applied to all stems to prevent clipping. */
  public double gain() {
    return gain;
  }

  /** Warnings about audio that was repaired, lost or downmixed while reading the input. */
  public List<String> warnings() {
    return warnings;
  }
}
