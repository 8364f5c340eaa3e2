package io.stemline.job;

import io.stemline.catalog.CatalogEntry;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.output.Fingerprint;
import io.stemline.job.output.Marker;
import io.stemline.job.output.TrackFolder;
import io.stemline.scoring.Scorer;

/** Whether a track has to be separated, and why. */
public enum ResumeDecision {
  DONE("already done"),
  NEW("not done yet"),
  INPUT_CHANGED("the input changed"),
  MODEL_CHANGED("the model changed"),
  SETTINGS_CHANGED("the settings changed"),
  FILES_MISSING("a stem is missing or was altered"),
  FORCED("--force"),
  UNSCORED("not scored against these references");

  private final String reason;

  ResumeDecision(String reason) {
    this.reason = reason;
  }

  /** Judges an input by the marker and the listing of its track's folder. */
  public static ResumeDecision of(
      ModelRun run, StoredFile input, CatalogEntry entry, TrackFolder folder) {
    Marker marker = folder.marker();
    if (marker == null) {
      return NEW;
    }
    Fingerprint now = run.fingerprintOf(input);
    Fingerprint then = marker.fingerprint();
    if (!marker.matchesInput(input.location().uri(), entry.excerpt())
        || now.inputBytes() != then.inputBytes()
        || !now.inputVersion().equals(then.inputVersion())) {
      return INPUT_CHANGED;
    }
    if (!now.modelSha256().equals(then.modelSha256()) || now.revision() != then.revision()) {
      return MODEL_CHANGED;
    }
    if (!now.settingsSha256().equals(then.settingsSha256())) {
      return SETTINGS_CHANGED;
    }
    if (!marker.isCompleteIn(folder.files())) {
      return FILES_MISSING;
    }
    // After a failover, what this very run has redone stays done.
    if (run.policy().force() && !marker.track().runId().equals(run.runId())) {
      return FORCED;
    }
    Marker.Scoring scoring = marker.scoring();
    boolean scored = scoring != null && scoring.fingerprint().equals(Scorer.fingerprint(entry));
    return scored || entry.references().isEmpty() || !run.operation().scoresStems()
        ? DONE
        : UNSCORED;
  }

  public String reason() {
    return reason;
  }
}
