package io.stemline.dataset.store;

import io.stemline.format.Json;
import io.stemline.format.Notes;
import io.stemline.output.OutputLayout;
import io.stemline.storage.Location;
import io.stemline.storage.Storage;
import io.stemline.storage.StoredFile;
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
record BatchNote(
    int formatVersion, String fingerprint, String runId, boolean sample, Map<String, Long> files) {
  static final int FORMAT_VERSION = 1;

  static Location folder(OutputLayout output) {
    return output.root().resolve("_batches");
  }

  static Location of(OutputLayout output, String batch) {
    return folder(output).resolve(batch + ".json");
  }

  /** One that is damaged counts as none. */
  static Optional<BatchNote> read(Storage storage, Location file) throws IOException {
    return storage
        .read(file)
        .flatMap(
            json ->
                Notes.parse(
                    json, file, BatchNote.class, FORMAT_VERSION, "fingerprint", "run_id", "files"));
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
