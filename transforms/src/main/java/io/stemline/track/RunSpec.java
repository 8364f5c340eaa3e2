package io.stemline.track;

import io.stemline.model.Model;
import io.stemline.output.Fingerprint;
import io.stemline.output.OutputLayout;
import io.stemline.render.TrackSettings;
import io.stemline.storage.Location;
import io.stemline.storage.StoredFile;
import java.io.Serializable;

/**
 * One model's part in a run.
 *
 * @param settingsSha256 the hash of {@link TrackSettings#describe}
 */
public record RunSpec(Run whole, TrackSettings settings, String settingsSha256)
    implements Serializable {
  public String runId() {
    return whole.id();
  }

  public OutputLayout output() {
    return whole.output();
  }

  public RunPolicy policy() {
    return whole.policy();
  }

  public Model model() {
    return settings.engine().model();
  }

  public Location folderOf(String trackId) {
    return output().track(model().id(), trackId);
  }

  public Fingerprint fingerprintOf(StoredFile input) {
    return new Fingerprint(
        input.bytes(),
        input.version(),
        model().sha256(),
        model().descriptor().revision(),
        settingsSha256);
  }
}
