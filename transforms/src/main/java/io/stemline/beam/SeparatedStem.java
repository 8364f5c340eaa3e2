package io.stemline.beam;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.beam.sdk.schemas.JavaFieldSchema;
import org.apache.beam.sdk.schemas.annotations.DefaultSchema;
import org.apache.beam.sdk.schemas.annotations.SchemaCreate;
import org.jspecify.annotations.Nullable;

/** One stem that is in place in the output. */
@DefaultSchema(JavaFieldSchema.class)
public final class SeparatedStem {
  /** What it was made from. */
  public final AudioInput input;

  /** The input's id, with a suffix if it needed one. */
  public final String trackId;

  /** The model that made it. */
  public final String modelId;

  /** Its name, such as {@code vocals}. */
  public final String stem;

  /** Its file. */
  public final String uri;

  /** The file's size. */
  public final long bytes;

  /** The file's hash, in hexadecimal. */
  public final String sha256;

  /** Its length in seconds. */
  public final double durationS;

  /** What all of the track's stems were multiplied by, so that none clips. */
  public final double gain;

  /**
   * Its levels and scores, under the names of the stems table's columns, such as {@code lufs} and
   * {@code sdr_median}. One that is undefined is left out.
   */
  public final Map<String, Double> measures;

  /** What was repaired, lost, mixed down or left unscored in its track. */
  public final List<String> warnings;

  /** Whether an earlier run had made it. */
  public final boolean reused;

  // Not public, so that it can gain fields.
  @SchemaCreate
  SeparatedStem(
      AudioInput input,
      String trackId,
      String modelId,
      String stem,
      String uri,
      long bytes,
      String sha256,
      double durationS,
      double gain,
      Map<String, Double> measures,
      List<String> warnings,
      boolean reused) {
    this.input = input;
    this.trackId = trackId;
    this.modelId = modelId;
    this.stem = stem;
    this.uri = uri;
    this.bytes = bytes;
    this.sha256 = sha256;
    this.durationS = durationS;
    this.gain = gain;
    this.measures = Map.copyOf(measures);
    this.warnings = List.copyOf(warnings);
    this.reused = reused;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof SeparatedStem row && fields().equals(row.fields());
  }

  @Override
  public int hashCode() {
    return fields().hashCode();
  }

  @Override
  public String toString() {
    return "SeparatedStem" + fields();
  }

  private List<?> fields() {
    return Arrays.asList(
        input, trackId, modelId, stem, uri, bytes, sha256, durationS, gain, measures, warnings,
        reused);
  }
}
