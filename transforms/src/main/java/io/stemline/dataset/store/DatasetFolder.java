package io.stemline.dataset.store;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.catalog.names.FileNames;
import io.stemline.core.error.JobException;
import io.stemline.core.serialization.Json;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Scratch;
import io.stemline.core.storage.Storage;
import io.stemline.dataset.example.ShardName;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.job.Run;
import io.stemline.job.output.OwnershipCheck;
import io.stemline.job.progress.RunProgress;
import java.io.IOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** Writes and removes a dataset's batches, one at a time. A killed run can always be resumed. */
public final class DatasetFolder {
  /**
   * Increase this when a code change alters a recipe's output and existing batches must be
   * rewritten.
   */
  private static final int REVISION = 1;

  private final Run run;
  private final Recipe recipe;
  private final boolean sample;
  private final Storage storage;
  private final OwnershipCheck ownership;
  private final Location root;

  public DatasetFolder(Run run, DatasetCard card, Storage storage) {
    this.run = run;
    this.recipe = card.recipe().recipe();
    this.sample = card.sample();
    this.storage = storage;
    this.ownership = run.ownership(storage);
    this.root = run.output().root();
  }

  /** Lists the batches that earlier runs started or completed. */
  public void listBatches(Consumer<String> names) {
    withRetries(
        () ->
            storage.list(
                BatchRecord.folder(run.output()),
                file -> {
                  if (file.location().name().endsWith(".json")) {
                    names.accept(FileNames.withoutExtension(file.location().name()));
                  }
                }));
  }

  /** Stores a batch, unless an identical complete one exists. */
  public void put(Batch batch) {
    ObjectNode contentSettings = Json.MAPPER.valueToTree(recipe);
    contentSettings.remove("splits");
    contentSettings.withObjectProperty("output").remove("append");
    String fingerprint = Sha256.of(Json.line(List.of(REVISION, contentSettings, batch)));
    Location file = BatchRecord.of(run.output(), batch.name());
    withRetries(
        () -> {
          Optional<BatchRecord> old = BatchRecord.read(storage, file);
          boolean done =
              old.isPresent()
                  && old.get().fingerprint().equals(fingerprint)
                  && (!run.policy().force() || old.get().runId().equals(run.id()))
                  && old.get().isCompleteIn(storage, root);
          if (!done) {
            replace(
                batch, fingerprint, file, old.map(BatchRecord::files).orElse(Map.of()).keySet());
          }
        });
  }

  /** Removes a batch that is no longer part of the dataset. */
  public void remove(String batch) {
    Location file = BatchRecord.of(run.output(), batch);
    withRetries(
        () -> {
          Optional<BatchRecord> old = BatchRecord.read(storage, file);
          boolean keepsName = recipe.output().append() && ShardName.parse(batch).isPresent();
          if (keepsName && old.isPresent() && old.get().fingerprint().equals(BatchRecord.REMOVED)) {
            return;
          }
          markIncomplete();
          delete(old.map(BatchRecord::files).orElse(Map.of()).keySet());
          if (keepsName) {
            new BatchRecord(
                    BatchRecord.FORMAT_VERSION, BatchRecord.REMOVED, run.id(), sample, Map.of())
                .write(storage, file);
          } else {
            storage.delete(file);
          }
        });
  }

  private void replace(Batch batch, String fingerprint, Location file, Set<String> old)
      throws IOException {
    try (Scratch scratch = run.policy().newScratch()) {
      Map<String, Path> staged =
          new StagedBatch(recipe, scratch.folder())
              .build(batch, storage, RunProgress.of(run.id())::countExample);
      requireAbsent(
          staged.keySet().stream().filter(path -> !old.contains(path)).map(root::resolve).toList());
      markIncomplete();
      Map<String, Long> sizes = new TreeMap<>();
      Stream.concat(old.stream(), staged.keySet().stream()).forEach(path -> sizes.put(path, 0L));
      new BatchRecord(BatchRecord.FORMAT_VERSION, "", run.id(), sample, sizes).write(storage, file);
      delete(old.stream().filter(path -> !staged.containsKey(path)).toList());
      sizes.clear();
      for (Map.Entry<String, Path> entry : staged.entrySet()) {
        sizes.put(
            entry.getKey(), storage.put(entry.getValue(), root.resolve(entry.getKey())).bytes());
      }
      ownership.require();
      new BatchRecord(BatchRecord.FORMAT_VERSION, fingerprint, run.id(), sample, sizes)
          .write(storage, file);
    }
  }

  private void requireAbsent(List<Location> files) throws IOException {
    Set<Location> existing = storage.statAll(files).keySet();
    if (!existing.isEmpty()) {
      throw new JobException(
          "%s is in the way, and is not this dataset's. Move it, or use another --output."
              .formatted(Collections.min(existing)));
    }
  }

  /**
   * Deletes {@code dataset.json}, so that a dataset that is being changed does not look complete.
   */
  private void markIncomplete() throws IOException {
    ownership.require();
    storage.delete(DatasetCard.summaryIn(run.output()));
  }

  private void delete(Collection<String> paths) throws IOException {
    for (String path : paths) {
      // A valid record lists only paths inside the dataset. Never delete anything outside
      // it.
      if (Location.parse(path, root).below(root).isPresent()) {
        storage.delete(root.resolve(path));
        if (root.isLocal()) {
          removeIfEmpty(root.resolve(path).parent().toPath());
        }
      }
    }
  }

  /**
   * Removes an example's empty folder, which a data loader would mistake for a track. Top-level
   * folders stay, because other workers may be writing to them.
   */
  private void removeIfEmpty(Path folder) throws IOException {
    try {
      if (!root.toPath().equals(folder.getParent())) {
        Files.deleteIfExists(folder);
      }
    } catch (DirectoryNotEmptyException e) {
      LoggerFactory.getLogger(DatasetFolder.class).trace("{} has other files", folder, e);
    }
  }

  private void withRetries(Retries.Step step) {
    try {
      Retries.STANDARD.run(step);
    } catch (IOException e) {
      throw run.output().unwritable(e);
    }
  }
}
