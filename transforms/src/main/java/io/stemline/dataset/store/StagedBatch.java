package io.stemline.dataset.store;

import io.stemline.core.parquet.ExampleRow;
import io.stemline.core.parquet.Table;
import io.stemline.core.parquet.TableWriter;
import io.stemline.core.storage.Storage;
import io.stemline.dataset.example.ExampleBuilder;
import io.stemline.dataset.example.RemixPlan;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.segment.MemberSink;
import java.io.BufferedOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;

/** Writes a batch's files to scratch space, from where {@link DatasetFolder} stores them. */
final class StagedBatch {
  private static final int BUFFER_BYTES = 1 << 18;

  private final ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES);
  private final Recipe recipe;
  private final Path scratch;
  private final Map<String, Path> files = new LinkedHashMap<>();

  StagedBatch(Recipe recipe, Path scratch) {
    this.recipe = recipe;
    this.scratch = scratch;
  }

  /**
   * Writes all examples, and then the batch's part of the index. Returns each scratch file, keyed
   * by its final path from the dataset's root.
   */
  Map<String, Path> build(Batch batch, Storage storage, Runnable onExample) throws IOException {
    ExampleBuilder builder = new ExampleBuilder(recipe, storage, scratch);
    boolean sharded = recipe.output().layout() == Recipe.Format.SHARDS;
    Path index = scratch.resolve("index");
    try (TableWriter<ExampleRow> rows = Table.INDEX.create(index);
        TarArchiveOutputStream tar = sharded ? createShard(batch) : null) {
      for (RemixPlan plan : batch.blends()) {
        String path = batch.pathOf(recipe, plan.example());
        rows.write(
            builder.build(
                plan, path, tar == null ? inFolder(path) : inTar(tar, plan.example().key())));
        onExample.run();
      }
    }
    files.put(Batch.indexPath(batch.name()), index);
    return files;
  }

  private MemberSink inFolder(String folder) {
    return (name, content, bytes) -> {
      try (OutputStream file =
          create(folder + "/" + (name.equals("json") ? "example.json" : name))) {
        append(file, content, bytes);
      }
    };
  }

  /** Entries have no owner and no timestamp, so that shards are deterministic. */
  private MemberSink inTar(TarArchiveOutputStream tar, String key) {
    return (name, content, bytes) -> {
      TarArchiveEntry entry = new TarArchiveEntry(key + "." + name);
      entry.setModTime(0);
      entry.setUserName("");
      entry.setSize(bytes);
      tar.putArchiveEntry(entry);
      append(tar, content, bytes);
      tar.closeArchiveEntry();
    };
  }

  private TarArchiveOutputStream createShard(Batch batch) throws IOException {
    OutputStream file = create(batch.pathOf(recipe, batch.blends().get(0).example()));
    // The library writes 512 bytes at a time, so the file needs a buffer.
    var tar = new TarArchiveOutputStream(new BufferedOutputStream(file, BUFFER_BYTES), "US-ASCII");
    tar.setBigNumberMode(TarArchiveOutputStream.BIGNUMBER_STAR);
    return tar;
  }

  private OutputStream create(String path) throws IOException {
    Path file = scratch.resolve("file-" + files.size());
    files.put(path, file);
    return Files.newOutputStream(file, StandardOpenOption.CREATE_NEW);
  }

  private void append(OutputStream file, ReadableByteChannel content, long bytes)
      throws IOException {
    for (long left = bytes; left > 0; left -= buffer.limit()) {
      if (content.read(buffer.clear().limit((int) Math.min(left, buffer.capacity()))) < 0) {
        throw new EOFException("a track's cuts.bin is shorter than its cuts.json says");
      }
      file.write(buffer.array(), 0, buffer.flip().limit());
    }
  }
}
