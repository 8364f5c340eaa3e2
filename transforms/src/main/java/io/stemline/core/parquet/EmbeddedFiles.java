package io.stemline.core.parquet;

import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.ContainerFormat;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Packing;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.channels.SeekableByteChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.NoSuchFileException;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The files that are embedded in a Parquet table. A file's location is {@code
 * TABLE/COLUMN/ROW-NAME}, such as {@code train.parquet/audio/000017-a.wav}. The row number counts
 * from 1, and keeps files apart whose names are missing or repeated.
 *
 * <p>In a file's {@link Packing}, the method is the column and the offset is the row, from 0.
 */
public final class EmbeddedFiles implements ContainerFormat {
  private static final Pattern TABLE = Pattern.compile("(?is).+\\.(parquet|parq|pq)");
  private static final Pattern MEMBER = Pattern.compile("([^/]+)/(\\d{1,18})(-[^/]*)?");
  private static final int CACHED_FOOTERS = 64;
  private static final ChunkCache CHUNKS = new ChunkCache(4L << 30);
  private static final Map<StoredFile, Map<String, BinaryColumn>> FOOTERS = new LinkedHashMap<>();

  /**
   * The file in a row, counted from 0. Its size is an estimate.
   *
   * @param name a file name without a folder, or the empty string
   */
  public static StoredFile at(
      StoredFile table, BinaryColumn column, int group, long row, String name) {
    String number = String.format(Locale.ROOT, "%06d", row + 1);
    String path = folderOf(column) + "/" + number + (name.isEmpty() ? "" : "-" + name);
    return member(table.location().resolve(path), table, column, column.chunk(group), row);
  }

  /**
   * Tells which rows of a row group have a value. Rows count from 0 in the table. The column is
   * read only if the footer does not show that all values, or none, are null.
   */
  public static LongPredicate rowsWithValues(
      StoredFile table, BinaryColumn column, int group, Storage storage) throws IOException {
    BinaryColumn.Chunk chunk = column.chunk(group);
    if (chunk.nulls() == 0 || chunk.nulls() == chunk.rows()) {
      return row -> chunk.nulls() == 0;
    }
    BitSet nulls = CHUNKS.with(storage, table, chunk, UnpackedChunk::nulls);
    return row -> !nulls.get((int) Math.min(row - chunk.firstRow(), Integer.MAX_VALUE));
  }

  @Override
  public boolean accepts(String fileName) {
    return TABLE.matcher(fileName).matches();
  }

  @Override
  public Optional<StoredFile> find(StoredFile table, Location member, Storage storage)
      throws IOException {
    Matcher path = MEMBER.matcher(member.below(table.location()).orElse(""));
    if (!path.matches()) {
      return Optional.empty();
    }
    long row = Long.parseLong(path.group(2)) - 1;
    return columnsOf(table, storage).values().stream()
        .filter(column -> folderOf(column).equals(path.group(1)))
        .findFirst()
        .flatMap(
            column ->
                column.chunkOfRow(row).map(chunk -> member(member, table, column, chunk, row)));
  }

  @Override
  public SeekableByteChannel open(StoredFile member, Packing packing, Storage storage)
      throws IOException {
    StoredFile table = packing.container();
    long row = packing.offset();
    BinaryColumn.Chunk chunk =
        Optional.ofNullable(columnsOf(table, storage).get(packing.method()))
            .flatMap(column -> column.chunkOfRow(row))
            .orElseThrow(() -> new NoSuchFileException(member.location().uri()));
    return CHUNKS.with(storage, table, chunk, values -> values.open(row - chunk.firstRow()));
  }

  private static StoredFile member(
      Location location,
      StoredFile table,
      BinaryColumn column,
      BinaryColumn.Chunk chunk,
      long row) {
    return new StoredFile(
        location,
        chunk.meanValueBytes(),
        table.version() + "/" + table.bytes() + "/" + folderOf(column) + "/" + row,
        new Packing(table, column.name(), row, 1));
  }

  private static String folderOf(BinaryColumn column) {
    return URLEncoder.encode(column.name(), StandardCharsets.UTF_8).replace(".", "%2E");
  }

  private static Map<String, BinaryColumn> columnsOf(StoredFile table, Storage storage)
      throws IOException {
    synchronized (FOOTERS) {
      Map<String, BinaryColumn> known = FOOTERS.get(table);
      if (known != null) {
        return known;
      }
    }
    try (ParquetValues parquet = ParquetValues.open(storage, table, column -> false)) {
      synchronized (FOOTERS) {
        if (FOOTERS.size() >= CACHED_FOOTERS) {
          FOOTERS.remove(FOOTERS.keySet().iterator().next());
        }
        FOOTERS.put(table, parquet.binaryColumns());
      }
      return parquet.binaryColumns();
    } catch (ParquetValues.UnreadableException e) {
      throw new TrackException(
          ErrorCode.CORRUPT_AUDIO, "its table cannot be read, because " + e.getMessage(), e);
    }
  }
}
