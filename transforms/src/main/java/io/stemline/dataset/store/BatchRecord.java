package io.stemline.dataset.store;

import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.StateFiles;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.output.OutputLayout;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.Optional;

/**
 * The record of a batch's files. It is written before them, so that they can be found and removed,
 * and again after them, which says that they are whole.
 *
 * @param fingerprint of the recipe and the examples; empty until the files are whole
 * @param sample whether a run with {@code --limit} wrote it
 * @param files their sizes, by their paths from the dataset's root
 */
record BatchRecord(
    int formatVersion, String fingerprint, String runId, boolean sample, Map<String, Long> files) {
  static final int FORMAT_VERSION = 1;

  static Location folder(OutputLayout output) {
    return output.root().resolve("_batches");
  }

  static Location of(OutputLayout output, String batch) {
    return folder(output).resolve(batch + ".json");
  }

  /** One that is damaged counts as none. */
  static Optional<BatchRecord> read(Storage storage, Location file) throws IOException {
    return storage
        .read(file)
        .flatMap(
            json ->
                StateFiles.parse(
                    json,
                    file,
                    BatchRecord.class,
                    FORMAT_VERSION,
                    "fingerprint",
                    "run_id",
                    "files"));
  }

  void write(Storage storage, Location file) throws IOException {
    storage.write(file, Json.line(this).getBytes(StandardCharsets.UTF_8));
  }

  boolean isWholeIn(Storage storage, Location root) throws IOException {
    Map<Location, StoredFile> found =
        storage.statAll(files.keySet().stream().map(root::resolve).toList());
    return files.entrySet().stream()
        .allMatch(
            file -> {
              StoredFile stored = found.get(root.resolve(file.getKey()));
              return stored != null && stored.bytes() == file.getValue();
            });
  }
}
