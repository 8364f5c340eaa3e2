package io.stemline.job;

import io.stemline.catalog.CatalogEntry;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.output.Fingerprint;
import io.stemline.job.output.Marker;
import io.stemline.job.output.TrackFolder;
import java.util.Objects;

/** Whether a track needs work, and why. */
public enum ResumeDecision {
  DONE("already done"),
  NEW("not done yet"),
  INPUT_CHANGED("the input changed"),
  MODEL_CHANGED("the model changed"),
  SETTINGS_CHANGED("the settings changed"),
  TAGS_CHANGED("the catalog's tags changed"),
  FILES_MISSING("a stem is missing or was altered"),
  FORCED("--force"),
  UNSCORED("not scored against these references"),
  UNCHECKED("done by an earlier release; a run checks once that the input was read correctly");

  private final String reason;

  ResumeDecision(String reason) {
    this.reason = reason;
  }

  /** Compares an input with the marker and the files in its track's folder. */
  public static ResumeDecision of(
      ModelRun run, StoredFile input, CatalogEntry entry, TrackFolder folder) {
    Marker marker = folder.marker();
    if (marker == null) {
      return NEW;
    }
    Fingerprint current = run.fingerprintOf(input, entry);
    Fingerprint stored = marker.fingerprint();
    if (!marker.matchesInput(input.location().uri(), entry.excerpt())
        || current.inputBytes() != stored.inputBytes()
        || !current.inputVersion().equals(stored.inputVersion())) {
      return INPUT_CHANGED;
    }
    if (!current.modelSha256().equals(stored.modelSha256())
        || current.revision() != stored.revision()) {
      return MODEL_CHANGED;
    }
    if (!current.settingsSha256().equals(stored.settingsSha256())) {
      return SETTINGS_CHANGED;
    }
    if (!Objects.equals(current.tagsSha256(), stored.tagsSha256())) {
      return TAGS_CHANGED;
    }
    if (!marker.isCompleteIn(folder.files())) {
      return FILES_MISSING;
    }
    // After a failover, --force does not redo the tracks that this same run has finished.
    if (run.policy().force() && !marker.track().runId().equals(run.runId())) {
      return FORCED;
    }
    if (!entry.references().isEmpty()
        && run.operation().scoresStems()
        && !TrackScoring.isCurrent(run.operation(), entry, marker)) {
      return UNSCORED;
    }
    return Recheck.due(run, entry, marker).isPresent() ? UNCHECKED : DONE;
  }

  /** Whether the folder holds a complete result for the current input, model and settings. */
  boolean hasMatchingResult() {
    return this == DONE || this == UNCHECKED || this == UNSCORED || this == FORCED;
  }

  public String reason() {
    return reason;
  }
}
