package io.stemline.beam;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.beam.sdk.schemas.JavaFieldSchema;
import org.apache.beam.sdk.schemas.annotations.DefaultSchema;
import org.apache.beam.sdk.schemas.annotations.SchemaCreate;
import org.jspecify.annotations.Nullable;

/** One recording to separate, or an excerpt of one. */
@DefaultSchema(JavaFieldSchema.class)
public final class AudioInput {
  /** The track's id: a relative path, which names its folder in the output. */
  public final String id;

  /**
   * True if the id was chosen explicitly: the input then replaces the stems of any other input with
   * this id. False if the id was derived from a file name: it then gets a suffix if it is taken.
   */
  public final boolean idIsChosen;

  /**
   * A local path that every worker can read, or {@code s3a://bucket/key}. Empty for the sum of the
   * references.
   */
  public final String uri;

  /** The start of the excerpt, in seconds. */
  public final double offsetS;

  /** The length of the excerpt in seconds; null to read to the end. */
  public final @Nullable Double durationS;

  /** The locations of reference stems, by name. The stems are scored against them. */
  public final Map<String, String> references;

  /** Labels that are passed unchanged to the stems. */
  public final Map<String, String> labels;

  /** What was guessed or repaired while reading the manifest. The stems repeat these warnings. */
  public final List<String> warnings;

  // Not public, so that it can gain fields.
  @SchemaCreate
  AudioInput(
      String id,
      boolean idIsChosen,
      String uri,
      double offsetS,
      @Nullable Double durationS,
      Map<String, String> references,
      Map<String, String> labels,
      List<String> warnings) {
    this.id = id;
    this.idIsChosen = idIsChosen;
    this.uri = uri;
    this.offsetS = offsetS;
    this.durationS = durationS;
    this.references = Map.copyOf(references);
    this.labels = Map.copyOf(labels);
    this.warnings = List.copyOf(warnings);
  }

  /** A whole recording, under an id that you choose. */
  public static AudioInput of(String id, String uri) {
    return new AudioInput(id, true, uri, 0, null, Map.of(), Map.of(), List.of());
  }

  /** A copy limited to an excerpt, in seconds. With a null {@code length} it runs to the end. */
  public AudioInput withExcerpt(double offset, @Nullable Double length) {
    return new AudioInput(id, idIsChosen, uri, offset, length, references, labels, warnings);
  }

  /** A copy with these locations of reference stems, by name. */
  public AudioInput withReferences(Map<String, String> stems) {
    return new AudioInput(id, idIsChosen, uri, offsetS, durationS, stems, labels, warnings);
  }

  /** A copy with these labels. */
  public AudioInput withLabels(Map<String, String> values) {
    return new AudioInput(id, idIsChosen, uri, offsetS, durationS, references, values, warnings);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof AudioInput row && fields().equals(row.fields());
  }

  @Override
  public int hashCode() {
    return fields().hashCode();
  }

  @Override
  public String toString() {
    return "AudioInput" + fields();
  }

  private List<?> fields() {
    return Arrays.asList(
        id,
        idIsChosen,
        uri,
        offsetS,
        durationS,
        new TreeMap<>(references),
        new TreeMap<>(labels),
        warnings);
  }
}
