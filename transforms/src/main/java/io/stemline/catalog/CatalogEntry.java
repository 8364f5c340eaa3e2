package io.stemline.catalog;

import io.stemline.audio.dsp.Excerpt;
import io.stemline.audio.recording.Recording;
import io.stemline.audio.recording.StreamChoice;
import io.stemline.catalog.names.StemMapping;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.Failure;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.StoredFile;
import java.io.Serializable;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One input of a job: a file, or a manifest's row.
 *
 * @param id the requested track id, which is safe as a relative path; duplicates are resolved later
 * @param explicitId whether a manifest's {@code id} column supplied the id
 * @param inputUri a {@link Location}'s text; for a bad row, the text that could be read
 * @param manifestLine the line on which the row starts, from 1; in Parquet, the row's number
 * @param references the sources of the reference stems, by name
 * @param summed whether the mixture is the sum of the references, in which case the input is only a
 *     name
 * @param file the input's size and version, once a listing has shown them
 * @param failure set when the entry is known to fail before any work, as a bad row does
 * @param tags tags for the stems that replace the input's own, under FFmpeg's common names in lower
 *     case. An empty value removes the input's tag.
 * @param mapping the stem that each of the references belongs to
 */
public record CatalogEntry(
    String id,
    boolean explicitId,
    String inputUri,
    Excerpt excerpt,
    @Nullable String manifestUri,
    @Nullable Long manifestLine,
    Map<String, Recording> references,
    boolean summed,
    Map<String, String> labels,
    List<String> warnings,
    @Nullable StoredFile file,
    @Nullable Failure failure,
    Map<String, String> tags,
    StemMapping mapping)
    implements Serializable {

  /** The tags are sorted, so that their hash does not depend on their order. */
  public CatalogEntry {
    tags = tags.isEmpty() ? Map.of() : Collections.unmodifiableMap(new TreeMap<>(tags));
  }

  /** An entry whose stems keep the input's tags. */
  public CatalogEntry(
      String id,
      boolean explicitId,
      String inputUri,
      Excerpt excerpt,
      @Nullable String manifestUri,
      @Nullable Long manifestLine,
      Map<String, Recording> references,
      boolean summed,
      Map<String, String> labels,
      List<String> warnings,
      @Nullable StoredFile file,
      @Nullable Failure failure) {
    this(
        id,
        explicitId,
        inputUri,
        excerpt,
        manifestUri,
        manifestLine,
        references,
        summed,
        labels,
        warnings,
        file,
        failure,
        Map.of(),
        StemMapping.NONE);
  }

  /** An entry for a whole input, with no references or labels. */
  static CatalogEntry of(
      String id, Location input, @Nullable String manifestUri, @Nullable Long manifestLine) {
    return new CatalogEntry(
        id,
        false,
        input.uri(),
        Excerpt.WHOLE,
        manifestUri,
        manifestLine,
        Map.of(),
        false,
        Map.of(),
        List.of(),
        null,
        null);
  }

  /** The input of an entry that has no failure. */
  public Location input() {
    return new Location(inputUri);
  }

  /**
   * The recordings whose sum is the mixture. {@code streams} selects the audio streams of the input
   * file.
   */
  public List<Recording> mixture(@Nullable StreamChoice streams) {
    return summed
        ? mapping.nonOverlapping(references.keySet()).stream().map(references::get).toList()
        : List.of(new Recording(input(), null, file).withStreams(streams));
  }

  /**
   * The files that are summed to make the mixture, or an empty list if the entry has a mixture
   * file. They distinguish two summed entries with the same name.
   */
  public List<Location> summedFiles() {
    return summed
        ? mixture(null).stream().flatMap(part -> part.locations().stream()).toList()
        : List.of();
  }

  public CatalogEntry withId(String other) {
    return with(other, references, warnings, file, failure);
  }

  public CatalogEntry withFile(StoredFile found) {
    return with(id, references, warnings, found, failure);
  }

  public CatalogEntry withFailure(Failure cause) {
    return with(id, references, warnings, file, cause);
  }

  /**
   * A copy with references that have been looked up. The version of a summed mixture is a hash of
   * its references' versions.
   */
  public CatalogEntry withReferences(Map<String, Recording> found) {
    CatalogEntry entry = with(id, found, warnings, file, failure);
    if (!summed) {
      return entry;
    }
    List<Recording> parts = entry.mixture(null);
    long bytes = 0;
    for (Recording part : parts) {
      StoredFile stored = part.file();
      if (stored == null || (part.right() != null && part.right().file() == null)) {
        return entry.withFailure(
            new Failure(ErrorCode.BAD_REFERENCE, "it has no mixture, and " + part + " is missing"));
      }
      bytes = Math.max(bytes, stored.bytes());
    }
    return entry.withFile(new StoredFile(input(), bytes, Sha256.of(Json.line(parts))));
  }

  /** A copy with other references, which need not have been looked up. */
  public CatalogEntry withSources(Map<String, Recording> sources, StemMapping newMapping) {
    return with(id, sources, warnings, file, failure).withMapping(newMapping);
  }

  public CatalogEntry withWarning(String warning) {
    return with(
        id,
        references,
        Stream.concat(warnings.stream(), Stream.of(warning)).toList(),
        file,
        failure);
  }

  public CatalogEntry withTags(Map<String, String> newTags) {
    return new CatalogEntry(
        id,
        explicitId,
        inputUri,
        excerpt,
        manifestUri,
        manifestLine,
        references,
        summed,
        labels,
        warnings,
        file,
        failure,
        newTags,
        mapping);
  }

  /** Call this before {@link #withReferences}, because the mapping selects the parts of a sum. */
  public CatalogEntry withMapping(StemMapping newMapping) {
    return new CatalogEntry(
        id,
        explicitId,
        inputUri,
        excerpt,
        manifestUri,
        manifestLine,
        references,
        summed,
        labels,
        warnings,
        file,
        failure,
        tags,
        newMapping);
  }

  private CatalogEntry with(
      String newId,
      Map<String, Recording> newReferences,
      List<String> newWarnings,
      @Nullable StoredFile newFile,
      @Nullable Failure newFailure) {
    return new CatalogEntry(
        newId,
        explicitId,
        inputUri,
        excerpt,
        manifestUri,
        manifestLine,
        newReferences,
        summed,
        labels,
        newWarnings,
        newFile,
        newFailure,
        tags,
        mapping);
  }
}
