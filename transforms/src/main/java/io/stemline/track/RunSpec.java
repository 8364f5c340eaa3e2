package io.stemline.track;

import io.stemline.format.Json;
import io.stemline.format.Sha256;
import io.stemline.model.Model;
import io.stemline.output.Fingerprint;
import io.stemline.output.OutputLayout;
import io.stemline.render.TrackSettings;
import io.stemline.storage.Location;
import io.stemline.storage.StorageSettings;
import io.stemline.storage.StoredFile;
import java.io.Serializable;

/**
 * One run of one model, as its workers see it.
 *
 * @param settingsSha256 the hash of {@link TrackSettings#describe}
 */
public record RunSpec(
    String runId,
    OutputLayout output,
    StorageSettings storage,
    TrackSettings settings,
    String settingsSha256,
    RunPolicy policy)
    implements Serializable {

  public static RunSpec of(
      String runId,
      OutputLayout output,
      StorageSettings storage,
      TrackSettings settings,
      RunPolicy policy) {
    String hash = Sha256.of(Json.line(settings.describe()));
    return new RunSpec(runId, output, storage, settings, hash, policy);
  }

  public Model model() {
    return settings.engine().model();
  }

  public Location folderOf(String trackId) {
    return output.track(model().id(), trackId);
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
