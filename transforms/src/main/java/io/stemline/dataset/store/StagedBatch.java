package io.stemline.dataset.store;

import io.stemline.core.parquet.ExampleRow;
import io.stemline.core.parquet.Table;
import io.stemline.core.parquet.TableWriter;
import io.stemline.core.storage.Buffers;
import io.stemline.core.storage.Storage;
import io.stemline.dataset.example.ExampleBuilder;
import io.stemline.dataset.example.RemixPlan;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.segment.MemberSink;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.ReadableByteChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipEncodingHelper;

/** A batch's files in scratch space, by the paths that they will have. */
final class StagedBatch {
  private static final int RECORD_BYTES = 512;

  private final ByteBuffer buffer = ByteBuffer.allocate(1 << 18);
  private final Recipe recipe;
  private final Path scratch;
  private final Map<String, Path> files = new LinkedHashMap<>();

  StagedBatch(Recipe recipe, Path scratch) {
    this.recipe = recipe;
    this.scratch = scratch;
  }

  /** Makes all examples, and last their part of the index. */
  Map<String, Path> make(Batch batch, Storage storage, Runnable onExample) throws IOException {
    ExampleBuilder maker = new ExampleBuilder(recipe, storage, scratch);
    boolean sharded = recipe.output().layout() == Recipe.Format.SHARDS;
    Path index = scratch.resolve("index");
    try (TableWriter<ExampleRow> rows = Table.INDEX.create(index);
        FileChannel tar =
            sharded ? create(batch.placeOf(recipe, batch.blends().get(0).example())) : null) {
      for (RemixPlan blend : batch.blends()) {
        String place = batch.placeOf(recipe, blend.example());
        rows.write(
            maker.build(
                blend, place, tar == null ? inFolder(place) : inTar(tar, blend.example().key())));
        onExample.run();
      }
      if (tar != null) {
        Buffers.drain(ByteBuffer.allocate(2 * RECORD_BYTES), tar);
      }
    }
    files.put(Table.INDEX.name() + "/" + batch.name() + ".parquet", index);
    return files;
  }

  private MemberSink inFolder(String folder) {
    return (name, content, bytes) -> {
      try (FileChannel file =
          create(folder + "/" + (name.equals("json") ? "example.json" : name))) {
        append(file, content, bytes);
      }
    };
  }

  /** With no owner and no time, so that the bytes are the same on every run. */
  private MemberSink inTar(FileChannel tar, String key) {
    return (name, content, bytes) -> {
      TarArchiveEntry entry = new TarArchiveEntry(key + "." + name);
      entry.setModTime(0);
      entry.setUserName("");
      entry.setSize(bytes);
      byte[] header = new byte[RECORD_BYTES];
      entry.writeEntryHeader(
          header, ZipEncodingHelper.getZipEncoding(StandardCharsets.US_ASCII), true);
      Buffers.drain(ByteBuffer.wrap(header), tar);
      append(tar, content, bytes);
      Buffers.drain(ByteBuffer.allocate(Math.floorMod(-bytes, RECORD_BYTES)), tar);
    };
  }

  private FileChannel create(String path) throws IOException {
    Path file = scratch.resolve("file-" + files.size());
    files.put(path, file);
    return FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
  }

  private void append(FileChannel file, ReadableByteChannel content, long bytes)
      throws IOException {
    for (long left = bytes; left > 0; left -= buffer.limit()) {
      if (content.read(buffer.clear().limit((int) Math.min(left, buffer.capacity()))) < 0) {
        throw new EOFException("a track's cuts are shorter than their description says");
      }
      Buffers.drain(buffer.flip(), file);
    }
  }
}
