package io.stemline.beam;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.beam.sdk.schemas.JavaFieldSchema;
import org.apache.beam.sdk.schemas.annotations.DefaultSchema;
import org.apache.beam.sdk.schemas.annotations.SchemaCreate;
import org.jspecify.annotations.Nullable;

/** One recording to separate, or a stretch of one. */
@DefaultSchema(JavaFieldSchema.class)
public final class AudioInput {
  /** The track's id: a relative path, which names its folder in the output. */
  public final String id;

  /**
   * True if somebody chose the id: the input then replaces the stems of any other under it. False
   * if it was made from a file's name: it then gets a suffix where another input has it.
   */
  public final boolean idIsChosen;

  /**
   * A local path that every worker can read, or {@code s3a://bucket/key}. Empty for the sum of the
   * references.
   */
  public final String uri;

  /** Where the stretch starts, in seconds. */
  public final double offsetS;

  /** Its length in seconds; null for all that follows. */
  public final @Nullable Double durationS;

  /** The locations of reference stems, by name. The stems are scored against them. */
  public final Map<String, String> references;

  /** Passed on to its stems as they are. */
  public final Map<String, String> labels;

  /** What was guessed or repaired in reading its manifest. Its stems repeat them. */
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

  /** A copy that takes only a stretch, in seconds. With no {@code length} it runs to the end. */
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
