package io.stemline.job.output;

import io.stemline.core.serialization.StateFiles;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.util.Optional;
import java.util.Set;

/**
 * The file that stands in a track's folder while it has no marker, for whoever finds it after a
 * kill.
 *
 * @param files all that Stemline may have put there, and so may remove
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
