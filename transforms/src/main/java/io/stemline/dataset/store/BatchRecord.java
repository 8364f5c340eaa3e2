package io.stemline.dataset.store;

import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.StateFiles;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.job.output.OutputLayout;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Lists a batch's files. It is written before the files, so that a later run can clean up after a
 * crash, and again after them, to mark the batch as complete.
 *
 * @param fingerprint a hash of the recipe and the examples; empty until the batch is complete
 * @param sample whether a run with {@code --limit} wrote the batch
 * @param files each file's size in bytes, by its path from the dataset's root
 * @param contentFingerprint the same hash without any location; null until the batch is complete,
 *     and in release 0.1.0
 */
record BatchRecord(
    int formatVersion,
    String fingerprint,
    String runId,
    boolean sample,
    Map<String, Long> files,
    @Nullable String contentFingerprint) {
  static final int FORMAT_VERSION = 1;

  /**
   * The fingerprint of a shard that was removed from an append-only dataset. Its record stays, with
   * no files, so that the shard's name is never given to other examples.
   */
  static final String REMOVED = "removed";

  BatchRecord(
      int formatVersion,
      String fingerprint,
      String runId,
      boolean sample,
      Map<String, Long> files) {
    this(formatVersion, fingerprint, runId, sample, files, null);
  }

  /** A copy for the same examples, whose tracks may be in other locations. */
  BatchRecord with(String newFingerprint, Map<String, Long> newFiles, String newContent) {
    return new BatchRecord(FORMAT_VERSION, newFingerprint, runId, sample, newFiles, newContent);
  }

  static Location folder(OutputLayout output) {
    return output.root().resolve("_batches");
  }

  static Location of(OutputLayout output, String batch) {
    return folder(output).resolve(batch + ".json");
  }

  /** Returns empty if the record is missing or damaged. */
  static Optional<BatchRecord> read(Storage storage, Location file) throws IOException {
    String[] required = {"fingerprint", "run_id", "files"};
    return storage
        .read(file)
        .flatMap(json -> StateFiles.parse(json, file, BatchRecord.class, FORMAT_VERSION, required));
  }

  void write(Storage storage, Location file) throws IOException {
    storage.write(file, Json.line(this).getBytes(StandardCharsets.UTF_8));
  }

  boolean isCompleteIn(Storage storage, Location root) throws IOException {

    Map<Location, Long> expected = new LinkedHashMap<>();
    files.forEach((path, bytes) -> expected.put(root.resolve(path), bytes));
    storage
        .statAll(List.copyOf(expected.keySet()))
        .forEach((file, stored) -> expected.remove(file, stored.bytes()));
    return expected.isEmpty();
  }
}
