package io.stemline.job.prune;

import io.stemline.catalog.names.Utf8;
import io.stemline.core.parquet.Status;
import io.stemline.core.parquet.TrackRow;
import io.stemline.job.ResumeDecision;
import io.stemline.job.Task;
import io.stemline.job.TrackResult;
import io.stemline.job.output.IndexedMarker;
import java.text.Normalizer;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One sign of a track, in the catalog or in the output.
 *
 * @param indexed set only for {@link Kind#INDEXED}
 */
public record Sighting(Kind kind, String modelId, String trackId, @Nullable IndexedMarker indexed) {
  private static final Pattern SUFFIXES = Pattern.compile("(~[0-9a-f]{10})+$");
  private static final Pattern EXCERPT = Pattern.compile("@[0-9.]+(\\+[0-9.]+)?$");

  /** Short enough that the truncation which makes room for an id's suffix does not show. */
  private static final int KEY_NAME_BYTES = 200;

  private static final int KEY_BYTES = 650;

  /** Where the track was seen. */
  public enum Kind {
    /** In the catalog, with no result from an earlier run. */
    NEW,
    /** In the catalog, with a result from an earlier run. */
    KNOWN,
    /** In the catalog, but it failed during planning, so its id may be inexact. */
    FAILED,
    /** In a listing of the output. */
    STORED,
    /** In the output's marker index. */
    INDEXED
  }

  public static Sighting of(Task task) {
    return new Sighting(
        task.why() == ResumeDecision.NEW ? Kind.NEW : Kind.KNOWN,
        task.modelId(),
        task.trackId(),
        null);
  }

  /** The sightings for a track that needed no worker, because it was done or failed in planning. */
  public static List<Sighting> ofSettled(TrackResult result) {
    TrackRow row = result.track();
    if (row.status() != Status.FAILED) {
      return List.of(new Sighting(Kind.KNOWN, row.modelId(), row.trackId(), null));
    }
    // An excerpt that covers its whole file gets the file's id, but only if the file can be read.
    String whole =
        EXCERPT.matcher(SUFFIXES.matcher(row.trackId()).replaceFirst("")).replaceFirst("");
    return Stream.of(row.trackId(), whole)
        .distinct()
        .map(id -> new Sighting(Kind.FAILED, row.modelId(), id, null))
        .toList();
  }

  /** The sighting for a track that a worker has finished with. */
  public static Sighting ofProcessed(TrackResult result) {
    return new Sighting(Kind.NEW, result.track().modelId(), result.track().trackId(), null);
  }

  public static Sighting of(IndexedMarker indexed) {
    return new Sighting(Kind.INDEXED, indexed.modelId(), indexed.trackId(), indexed);
  }

  /**
   * The key that all ids which one input could have share. They differ in the suffix that resolves
   * a collision, in case, or in Unicode normalization.
   */
  public String groupKey() {
    String id = Utf8.truncate(SUFFIXES.matcher(trackId).replaceFirst(""), KEY_BYTES);
    int name = id.lastIndexOf('/') + 1;
    String start = id.substring(0, name) + Utf8.truncate(id.substring(name), KEY_NAME_BYTES);
    return modelId
        + "/"
        + Normalizer.normalize(start, Normalizer.Form.NFC).toLowerCase(Locale.ROOT);
  }
}
