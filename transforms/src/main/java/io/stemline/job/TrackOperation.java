package io.stemline.job;

import io.stemline.audio.recording.Recording;
import io.stemline.catalog.CatalogEntry;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.input.HashingStorage;
import io.stemline.job.output.OutputLayout;
import io.stemline.job.output.TrackFolder;
import io.stemline.separation.engine.EngineSpec;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import java.util.function.UnaryOperator;

/**
 * The work that a run does on each track, such as separating it, scoring it or cutting it into
 * segments. Planning, retries, timeouts and resuming are the same for every operation.
 */
public interface TrackOperation extends Serializable {
  /** The value of the {@code model_id} column in the rows of this operation. */
  String id();

  /** The action that a dry run prints, such as {@code separate}. */
  String verb();

  /**
   * Does the work on one track, and returns the track's folder with its new marker.
   *
   * @param decision why the track needs work
   */
  TrackFolder process(TrackAttempt attempt, TrackFolder folder, ResumeDecision decision)
      throws IOException;

  /** The hash of the model's weights; empty if it is unknown. */
  default String sha256() {
    return "";
  }

  default int revision() {
    return 1;
  }

  /** Exactly the settings that change the output. A track is redone when they change. */
  Map<String, Object> outputSettings();

  /** The engine that has to be loaded, if any. */
  default Optional<EngineSpec> engine() {
    return Optional.empty();
  }

  /** A copy whose engine, if it has one, is replaced by the result of {@code change}. */
  default TrackOperation mapEngine(UnaryOperator<EngineSpec> change) {
    return this;
  }

  /** Whether a track with reference stems is complete only after it has been scored. */
  default boolean scoresStems() {
    return true;
  }

  /** Whether the result carries the input's tags. */
  default boolean writesTags() {
    return engine().isPresent();
  }

  /** The recordings that the result is made from, except those that are read only for scores. */
  default List<Recording> recordingsOf(CatalogEntry entry) {
    return entry.mixture(null);
  }

  /**
   * Whether this release would use the same recordings for a result that release 0.1.0 made. A
   * worker asks once, and may read audio.
   */
  default boolean acceptsEarlierResult(
      CatalogEntry entry, Storage storage, DoubleConsumer onSeconds) throws TrackException {
    return true;
  }

  /** The names of the stems that {@code --mix} makes from other stems. */
  default List<String> mixes() {
    return List.of();
  }

  /** The track's input, with a version that changes when any file that is read for it changes. */
  default StoredFile versionedInput(
      StoredFile input, CatalogEntry entry, String trackId, Storage storage) throws IOException {
    return input;
  }

  /**
   * Identifies what the result depends on besides the input's content, as text that is empty if
   * there is nothing. The default is the part that {@link #versionedInput} appends, after a space.
   * An operation that hashes its other files instead keeps its results when those files move.
   */
  default String otherContent(Task task, HashingStorage storage, DoubleConsumer onSeconds)
      throws IOException {
    return ContentCheck.afterOwnVersion(task.input().version());
  }

  /** Whether the files of a finished track have other names than this run would give them. */
  default boolean needsRenaming(CatalogEntry entry, TrackFolder folder) {
    return false;
  }

  /** The parent of the track folders. */
  default Location folderIn(OutputLayout output) {
    return output.stems(id());
  }
}
