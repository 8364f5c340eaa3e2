package io.stemline.job.output;

import io.stemline.core.serialization.StateFiles;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.util.Optional;
import java.util.Set;

/**
 * The file {@code _pending.json}. It exists during a commit, so that the next attempt can clean up
 * if the worker is killed.
 *
 * @param files all files that Stemline may have written to the folder, and may therefore delete. In
 *     a {@link TrackPlace#detachedFolder}, they are paths below the model's folder.
 */
record PendingCommit(int formatVersion, InputKey holder, Set<String> files) {
  static final String FILE_NAME = "_pending.json";
  static final int FORMAT_VERSION = 1;

  static Optional<PendingCommit> read(Storage storage, Location folder) throws IOException {
    Location file = folder.resolve(FILE_NAME);
    return storage
        .read(file)
        .flatMap(
            json ->
                StateFiles.parse(
                    json, file, PendingCommit.class, FORMAT_VERSION, "holder", "files"));
  }
}
