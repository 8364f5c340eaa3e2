package io.stemline.beam;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.beam.sdk.schemas.JavaFieldSchema;
import org.apache.beam.sdk.schemas.annotations.DefaultSchema;
import org.apache.beam.sdk.schemas.annotations.SchemaCreate;
import org.jspecify.annotations.Nullable;

/** One stem that has been written to the output. */
@DefaultSchema(JavaFieldSchema.class)
public final class SeparatedStem {
  /** The input that was separated. */
  public final AudioInput input;

  /** The input's id, with a suffix if it needed one. */
  public final String trackId;

  /** The id of the model. */
  public final String modelId;

  /** The stem's name, such as {@code vocals}. */
  public final String stem;

  /** The location of the stem's file. */
  public final String uri;

  /** The file's size in bytes. */
  public final long bytes;

  /** The file's hash, in hexadecimal. */
  public final String sha256;

  /** The stem's length in seconds. */
  public final double durationS;

  /** The gain that was applied to all stems of the track to prevent clipping. */
  public final double gain;

  /**
   * The stem's levels and scores, keyed by the column names of the stems table, such as {@code
   * lufs} and {@code sdr_median}. Undefined values are omitted.
   */
  public final Map<String, Double> measures;

  /** Warnings about the track: audio that was repaired, lost, downmixed or not scored. */
  public final List<String> warnings;

  /** Whether the stem was reused from an earlier run. */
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
