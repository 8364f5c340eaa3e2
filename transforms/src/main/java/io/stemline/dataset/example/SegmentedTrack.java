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
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A track that has been cut, on its way to its split. */
public record SegmentedTrack(
    TrackResult result, Location folder, SegmentIndex cuts, SplitAssignment claim) {
  /** Reads the cuts of a track that is ok or skipped. */
  public static SegmentedTrack read(
      TrackResult result, ModelRun run, Recipe recipe, Storage storage) {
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
      SplitAssignment claim =
          SplitAssignment.of(
              recipe,
              row.trackId(),
              new Location(row.inputUri()),
              labels,
              cuts.kin(),
              warnings::add);
      return new SegmentedTrack(
          warnings.isEmpty() ? result : result.withWarning(String.join("; ", warnings)),
          folder,
          cuts,
          claim);
    } catch (IOException e) {
      throw new JobException(
          "Cannot read %s: %s. If it is damaged, remove its folder and run the job again."
              .formatted(file, Exceptions.describe(e)),
          e,
          !(e instanceof JsonProcessingException) && Retries.isTransient(e));
    }
  }

  /** The keys under which it has to settle with other tracks. One that gives nothing has none. */
  public List<String> contested() {
    return claim.split() == Split.OMITTED || cuts.cuts().isEmpty() ? List.of() : claim.kin();
  }

  /**
   * Hands over its examples, unless it is left out, and returns its row.
   *
   * @param rival a track of the same song in another split, whose claim is stronger
   */
  public TrackResult assign(
      Recipe recipe, @Nullable SplitAssignment rival, Consumer<Example> examples, RunTotals tally) {
    if (claim.split() == Split.OMITTED) {
      tally.countUnder("dropped_tracks", "omitted", 1);
      return result.withWarning(
          "it was left out, as its split is named as none of train, validation and test");
    }
    if (rival != null) {
      tally.countUnder("dropped_tracks", "song in another split", 1);
      return result.withWarning(
          "it was left out of %s, as its song or group is in %s with %s"
              .formatted(claim.split().label(), rival.split().label(), rival.trackId()));
    }
    cuts.dropped().forEach((filter, count) -> tally.countUnder("dropped_segments", filter, count));
    if (cuts.cuts().isEmpty()) {
      tally.countUnder("dropped_tracks", "no segment left", 1);
      return result;
    }
    tally.countUnder("tracks", claim.split().label(), 1);
    cuts.stems().forEach(stem -> tally.countUnder("stems", stem, 1));
    Optional.ofNullable(cuts.madeBy()).ifPresent(model -> tally.countUnder("made_by", model, 1));
    Example.of(recipe, result.track(), folder, cuts, claim.split()).forEach(examples);
    return result;
  }
}
