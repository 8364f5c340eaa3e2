package io.stemline.plan;

import io.stemline.output.Marker;
import io.stemline.storage.Location;
import io.stemline.storage.Storage;
import io.stemline.storage.StoredFile;
import io.stemline.track.RunSpec;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the tracks' folders in an output hold. */
public interface Folders {
  /** One folder's files, and its marker if it has one. */
  record State(List<StoredFile> files, @Nullable Marker marker) {}

  State of(String trackId) throws IOException;

  /** Asks the storage about each folder. */
  static Folders in(RunSpec run, Storage storage) {
    return trackId -> {
      Location folder = run.folderOf(trackId);
      return new State(storage.files(folder), Marker.read(storage, folder).orElse(null));
    };
  }
}
