package io.stemline.job;

import io.stemline.catalog.CatalogEntry;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.input.HashingStorage;
import io.stemline.job.input.InputMatch;
import io.stemline.job.output.Fingerprint;
import io.stemline.job.output.InputContent;
import io.stemline.job.output.Marker;
import java.io.IOException;
import java.util.Objects;
import java.util.Optional;
import java.util.function.DoubleConsumer;

/** Records the content of a task's input, and compares it with a marker's. */
record ContentCheck(ModelRun run, Task task, HashingStorage storage) {
  /** Whether the input's location and metadata are as the marker has them. Reads nothing. */
  static boolean isUntouched(ModelRun run, StoredFile input, CatalogEntry entry, Marker marker) {
    Fingerprint stored = marker.fingerprint();
    InputContent content = marker.content();
    return marker.matchesInput(input.location().uri(), entry.excerpt())
        && input.bytes() == stored.inputBytes()
        && input.version().equals(stored.inputVersion())
        && (content == null || content.stamp().equals(stampOf(run, entry)));
  }

  /** Whether reading could show that the result still applies. Reads nothing. */
  static boolean isWorthReading(CatalogEntry entry, Marker marker) {
    return InputMatch.isPossible(entry, marker)
        && (marker.content() != null || !marker.inputUri().equals(entry.inputUri()));
  }

  private static String stampOf(ModelRun run, CatalogEntry entry) {
    return HashingStorage.stampOf(run.filesOf(entry));
  }

  /** Hashes whatever has not been hashed yet. */
  InputContent read(DoubleConsumer onSeconds) throws IOException {
    String others = run.operation().otherContent(task, storage, onSeconds);
    return new InputContent(
        storage.sha256(task.entry(), onSeconds),
        others.isEmpty() ? null : others,
        storage.stamp(),
        null);
  }

  /**
   * Returns the marker for the input's present location and version, if its content is the same.
   */
  Optional<Marker> confirm(Marker marker, DoubleConsumer onSeconds) throws IOException {
    CatalogEntry entry = task.entry();
    InputContent stored = marker.content();
    boolean moved = !marker.inputUri().equals(entry.inputUri());
    InputMatch match =
        stored == null && !moved
            ? InputMatch.SAME
            : InputMatch.of(entry, marker, storage, onSeconds);
    // A file that changed after planning no longer has the version that the marker would get.
    if (match == InputMatch.DIFFERENT || !storage.stamp().equals(stampOf(run, entry))) {
      return Optional.empty();
    }
    InputContent content = read(onSeconds);
    boolean sameOthers =
        stored == null
            ? afterOwnVersion(marker.fingerprint().inputVersion())
                .equals(afterOwnVersion(task.input().version()))
            : Objects.equals(stored.others(), content.others());
    if (!sameOthers) {
      return Optional.empty();
    }
    String movedFrom = stored == null ? null : stored.movedFrom();
    Marker updated =
        marker.withInput(
            entry.inputUri(),
            run.fingerprintOf(task.input(), entry),
            content.withMovedFrom(moved ? marker.inputUri() : movedFrom));
    Marker.Scoring scoring = marker.scoring();
    if (scoring != null && !entry.summed()) {
      updated = updated.withScoring(scoring.withMixture(run.operation().recordingsOf(entry)));
    }
    if (match == InputMatch.SAME_METADATA) {
      String warning =
          "it was taken to be the moved %s by its size and version, because release 0.1.0 stored no hash"
              .formatted(marker.inputUri());
      updated = updated.withTrack(updated.track().withWarning(warning));
    }
    return Optional.of(updated);
  }

  /** The part that {@link TrackOperation#versionedInput} appended to a file's version. */
  static String afterOwnVersion(String version) {
    int space = version.indexOf(' ');
    return space < 0 ? "" : version.substring(space);
  }
}
