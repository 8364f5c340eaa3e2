package io.stemline.dataset.store;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.stemline.catalog.names.FileNames;
import io.stemline.core.error.JobException;
import io.stemline.core.parquet.ExampleRow;
import io.stemline.core.parquet.Table;
import io.stemline.core.parquet.TableWriter;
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
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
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

  private static final List<String> LOCATION_KEYS = List.of("source", "pack");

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
    String content =
        Sha256.of(Json.line(List.of(REVISION, contentSettings, withoutLocations(batch))));
    Location file = BatchRecord.of(run.output(), batch.name());
    withRetries(
        () -> {
          Optional<BatchRecord> old = BatchRecord.read(storage, file);
          boolean done =
              old.isPresent()
                  && (old.get().fingerprint().equals(fingerprint)
                      || content.equals(old.get().contentFingerprint()))
                  && (!run.policy().force() || old.get().runId().equals(run.id()))
                  && old.get().isCompleteIn(storage, root);
          if (!done) {
            replace(
                batch,
                fingerprint,
                content,
                file,
                old.map(BatchRecord::files).orElse(Map.of()).keySet());
          } else if (!old.get().fingerprint().equals(fingerprint)) {
            old.get()
                .with(fingerprint, updateSources(batch, old.get()), content)
                .write(storage, file);
          } else if (old.get().contentFingerprint() == null) {
            ownership.require();
            old.get().with(fingerprint, old.get().files(), content).write(storage, file);
          }
        });
  }

  private static JsonNode withoutLocations(Batch batch) {
    JsonNode tree = Json.MAPPER.valueToTree(batch);
    for (JsonNode plan : tree.path("blends")) {
      ((ObjectNode) plan.path("example")).remove(LOCATION_KEYS);
      plan.path("lenders").forEach(lender -> ((ObjectNode) lender).remove(LOCATION_KEYS));
    }
    return tree;
  }

  /**
   * Rewrites a batch's index, which is its only file that has locations, after the catalog has
   * moved. Returns the sizes of the batch's files.
   */
  private Map<String, Long> updateSources(Batch batch, BatchRecord old) throws IOException {
    Map<String, String> sources = new HashMap<>();
    batch.blends().forEach(plan -> sources.put(plan.example().key(), plan.example().source()));
    String path = Batch.indexPath(batch.name());
    List<ExampleRow> rows = new ArrayList<>();
    Table.readIndex(storage, root.resolve(path), rows::add);
    try (Scratch scratch = run.policy().newScratch()) {
      Path index = scratch.folder().resolve("index");
      try (TableWriter<ExampleRow> writer = Table.INDEX.create(index)) {
        for (ExampleRow row : rows) {
          writer.write(row.withSource(sources.getOrDefault(row.key(), row.source())));
        }
      }
      ownership.require();
      Map<String, Long> sizes = new TreeMap<>(old.files());
      sizes.put(path, storage.put(index, root.resolve(path)).bytes());
      return sizes;
    }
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

  private void replace(
      Batch batch, String fingerprint, String content, Location file, Set<String> old)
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
      new BatchRecord(BatchRecord.FORMAT_VERSION, fingerprint, run.id(), sample, sizes, content)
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
