package io.stemline.plan;

import io.stemline.output.TrackFolder;
import io.stemline.storage.Retries;
import io.stemline.storage.Storage;
import io.stemline.track.RunSpec;
import java.io.IOException;

/** What the tracks' folders in an output hold. */
public interface Folders {
  TrackFolder of(String trackId) throws IOException;

  /** Asks the storage about each folder. */
  static Folders in(RunSpec run, Storage storage) {
    return id -> Retries.STANDARD.call(() -> TrackFolder.inspect(storage, run.folderOf(id)));
  }
}
