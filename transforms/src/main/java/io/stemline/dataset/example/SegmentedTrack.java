package io.stemline.dataset.example;

import com.fasterxml.jackson.core.JsonProcessingException;
import io.stemline.core.error.Exceptions;
import io.stemline.core.error.JobException;
import io.stemline.core.parquet.TrackRow;
import io.stemline.core.serialization.FormatVersion;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.recipe.Split;
import io.stemline.dataset.segment.SegmentIndex;
import io.stemline.dataset.split.SplitAssignment;
import io.stemline.job.ModelRun;
import io.stemline.job.TrackResult;
import io.stemline.job.summary.RunTotals;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A segmented track and its proposed split, before conflicts with other tracks are resolved. */
public record SegmentedTrack(
    TrackResult result, Location folder, SegmentIndex cuts, SplitAssignment assignment) {
  private static final Pattern SEVERAL_FILES = Pattern.compile(" \\+ (/|\\w+://)");

  /**
   * Reads the segment index of a track whose status is ok or skipped.
   *
   * @param storedIn the splits in which an append-only dataset already has the track
   */
  public static SegmentedTrack read(
      TrackResult result, Set<Split> storedIn, ModelRun run, Recipe recipe, Storage storage) {
    TrackRow row = result.track();
    Location folder = run.folderOf(row.trackId());
    Location file = folder.resolve(SegmentIndex.FILE_NAME);
    try {
      byte[] json =
          Retries.STANDARD.call(
              () -> storage.read(file).orElseThrow(() -> new NoSuchFileException(file.uri())));
      SegmentIndex cuts = Json.MAPPER.readValue(json, SegmentIndex.class);
      FormatVersion.requireKnown(cuts.formatVersion(), SegmentIndex.FORMAT_VERSION, file);
      Map<String, String> labels = new HashMap<>(cuts.labels());
      labels.putAll(row.labels());
      List<String> warnings = new ArrayList<>();
      Location input = new Location(row.inputUri());
      SplitAssignment claim =
          SplitAssignment.of(
              recipe,
              row.trackId(),
              input,
              labels,
              groupKeys(cuts, input),
              storedIn,
              warnings::add);
      TrackResult warned =
          warnings.isEmpty() ? result : result.withWarning(String.join("; ", warnings));
      return new SegmentedTrack(warned, folder, cuts, claim);
    } catch (IOException e) {
      throw new JobException(
          "Cannot read %s: %s. If it is damaged, remove its folder and run the job again."
              .formatted(file, Exceptions.describe(e)),
          e,
          !(e instanceof JsonProcessingException) && Retries.isTransient(e));
    }
  }

  /**
   * A pack has the location at which its track was cut. The current location replaces it, so that
   * an excerpt that is cut after the catalog has moved is grouped with the others of its file.
   */
  private static List<String> groupKeys(SegmentIndex cuts, Location input) {
    // The key of separated stems, or of a sum of several files, does not name the input.
    return cuts.kin().stream()
        .map(
            key ->
                cuts.madeBy() == null
                        && key.startsWith("file ")
                        && !SEVERAL_FILES.matcher(key).find()
                    ? "file " + input.uri()
                    : key)
        .toList();
  }

  /** Returns the group keys to check for split conflicts. A track with no examples has none. */
  public List<String> groupKeys() {
    return assignment.split() == Split.OMITTED || cuts.cuts().isEmpty()
        ? List.of()
        : assignment.groupKeys();
  }

  /**
   * Emits the track's examples, unless the track is dropped, and returns its result.
   *
   * @param conflict the winning assignment of a track in the same group but another split, if any
   */
  public TrackResult assign(
      Recipe recipe,
      @Nullable SplitAssignment conflict,
      Consumer<Example> examples,
      RunTotals totals) {
    if (assignment.split() == Split.OMITTED) {
      totals.addDatasetCount("dropped_tracks", "omitted", 1);
      return result.withWarning(
          "it was left out, because its split is not train, validation or test");
    }
    if (conflict != null) {
      totals.addDatasetCount("dropped_tracks", "song in another split", 1);
      return result.withWarning(
          "it was left out of %s, as its song or group is in %s with %s"
              .formatted(assignment.split().label(), conflict.split().label(), conflict.trackId()));
    }
    cuts.dropped()
        .forEach((filter, count) -> totals.addDatasetCount("dropped_segments", filter, count));
    if (cuts.cuts().isEmpty()) {
      totals.addDatasetCount("dropped_tracks", "no segment left", 1);
      return result;
    }
    totals.addDatasetCount("tracks", assignment.split().label(), 1);
    cuts.stems().forEach(stem -> totals.addDatasetCount("stems", stem, 1));
    cuts.audibleStems()
        .forEach(stem -> totals.addDatasetCount(DatasetCheck.AUDIBLE_STEMS, stem, 1));
    Optional.ofNullable(cuts.madeBy())
        .ifPresent(model -> totals.addDatasetCount("made_by", model, 1));
    Example.of(recipe, result.track(), folder, cuts, assignment.split()).forEach(examples);
    return result;
  }
}
