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

/** Brings the batches in an output up to date, one at a time and safe against a kill. */
public final class DatasetFolder {
  /** Rises when the same recipe gives other bytes, and those are to replace the old. */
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

  /** The names of the batches that earlier runs have begun. */
  public void listBatches(Consumer<String> names) {
    storing(
        () ->
            storage.list(
                BatchRecord.folder(run.output()),
                file -> {
                  if (file.location().name().endsWith(".json")) {
                    names.accept(FileNames.withoutExtension(file.location().name()));
                  }
                }));
  }

  /** Stores a batch, unless it is there already. */
  public void put(Batch batch) {
    ObjectNode making = Json.MAPPER.valueToTree(recipe);
    making.remove("splits");
    String fingerprint = Sha256.of(Json.line(List.of(REVISION, making, batch)));
    Location file = BatchRecord.of(run.output(), batch.name());
    storing(
        () -> {
          Optional<BatchRecord> old = BatchRecord.read(storage, file);
          boolean done =
              old.isPresent()
                  && old.get().fingerprint().equals(fingerprint)
                  && (!run.policy().force() || old.get().runId().equals(run.id()))
                  && old.get().isWholeIn(storage, root);
          if (!done) {
            replace(
                batch, fingerprint, file, old.map(BatchRecord::files).orElse(Map.of()).keySet());
          }
        });
  }

  /** Removes a batch that the dataset no longer has. */
  public void remove(String batch) {
    Location file = BatchRecord.of(run.output(), batch);
    storing(
        () -> {
          begin();
          delete(BatchRecord.read(storage, file).map(BatchRecord::files).orElse(Map.of()).keySet());
          storage.delete(file);
        });
  }

  private void replace(Batch batch, String fingerprint, Location file, Set<String> old)
      throws IOException {
    try (Scratch scratch = run.policy().newScratch()) {
      Map<String, Path> fresh =
          new StagedBatch(recipe, scratch.folder())
              .build(batch, storage, RunProgress.of(run.id())::makeExample);
      requireFree(
          fresh.keySet().stream().filter(path -> !old.contains(path)).map(root::resolve).toList());
      begin();
      Map<String, Long> sizes = new TreeMap<>();
      Stream.concat(old.stream(), fresh.keySet().stream()).forEach(path -> sizes.put(path, 0L));
      new BatchRecord(BatchRecord.FORMAT_VERSION, "", run.id(), sample, sizes).write(storage, file);
      delete(old.stream().filter(path -> !fresh.containsKey(path)).toList());
      sizes.clear();
      for (Map.Entry<String, Path> made : fresh.entrySet()) {
        sizes.put(made.getKey(), storage.put(made.getValue(), root.resolve(made.getKey())).bytes());
      }
      ownership.require();
      new BatchRecord(BatchRecord.FORMAT_VERSION, fingerprint, run.id(), sample, sizes)
          .write(storage, file);
    }
  }

  private void requireFree(List<Location> files) throws IOException {
    Set<Location> taken = storage.statAll(files).keySet();
    if (!taken.isEmpty()) {
      throw new JobException(
          "%s is in the way, and is not this dataset's. Move it, or use another --output."
              .formatted(Collections.min(taken)));
    }
  }

  /** A dataset that is being changed does not claim to be whole. */
  private void begin() throws IOException {
    ownership.require();
    storage.delete(DatasetCard.summaryIn(run.output()));
  }

  private void delete(Collection<String> paths) throws IOException {
    for (String path : paths) {
      // Only the index, shards and examples' folders are ever noted, each inside the dataset.
      if (Location.parse(path, root).below(root).isPresent()) {
        storage.delete(root.resolve(path));
        if (root.isLocal()) {
          removeIfEmpty(root.resolve(path).parent().toPath());
        }
      }
    }
  }

  /** A loader would take an example's empty folder for a track. Others may be in use. */
  private void removeIfEmpty(Path folder) throws IOException {
    try {
      if (!root.toPath().equals(folder.getParent())) {
        Files.deleteIfExists(folder);
      }
    } catch (DirectoryNotEmptyException e) {
      LoggerFactory.getLogger(DatasetFolder.class).trace("{} has other files", folder, e);
    }
  }

  private void storing(Retries.Step step) {
    try {
      Retries.STANDARD.run(step);
    } catch (IOException e) {
      throw run.output().unwritable(e);
    }
  }
}
