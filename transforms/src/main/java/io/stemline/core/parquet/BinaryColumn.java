package io.stemline.core.parquet;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.hadoop.metadata.ColumnPath;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type;

/**
 * What the footer says about a column that can hold one file in each row: a binary column, or a
 * struct with a binary field named {@code bytes}.
 */
public final class BinaryColumn {
  private final String name;
  private final boolean struct;
  private final List<Chunk> chunks = new ArrayList<>();

  /**
   * The column's part of one row group.
   *
   * @param firstRow counted from 0 in the table
   * @param nulls the number of null values, or -1 if the writer did not record it
   */
  record Chunk(
      ColumnDescriptor column,
      CompressionCodecName codec,
      long firstRow,
      long rows,
      long nulls,
      long offset,
      long storedBytes,
      long unpackedBytes) {
    /** The footer does not have the size of each value. */
    long meanValueBytes() {
      return Math.max(1, unpackedBytes / Math.max(1, rows - Math.max(0, nulls)));
    }
  }

  private BinaryColumn(ColumnDescriptor column, List<BlockMetaData> groups) {
    name = column.getPath()[0];
    struct = column.getPath().length > 1;
    ColumnPath path = ColumnPath.get(column.getPath());
    long firstRow = 0;
    for (BlockMetaData group : groups) {
      ColumnChunkMetaData chunk =
          group.getColumns().stream()
              .filter(candidate -> candidate.getPath().equals(path))
              .findFirst()
              .orElseThrow();
      chunks.add(
          new Chunk(
              column,
              chunk.getCodec(),
              firstRow,
              group.getRowCount(),
              column.getMaxDefinitionLevel() == 0 ? 0 : chunk.getStatistics().getNumNulls(),
              chunk.getStartingPos(),
              chunk.getTotalSize(),
              chunk.getTotalUncompressedSize()));
      firstRow += group.getRowCount();
    }
  }

  /** The binary columns of a table, by name. */
  static Map<String, BinaryColumn> allOf(MessageType schema, List<BlockMetaData> groups) {
    Map<String, BinaryColumn> columns = new LinkedHashMap<>();
    for (ColumnDescriptor column : schema.getColumns()) {
      String[] path = column.getPath();
      Type type = column.getPrimitiveType();
      if ((path.length == 1 || (path.length == 2 && path[1].equals("bytes")))
          && column.getMaxRepetitionLevel() == 0
          && type.asPrimitiveType().getPrimitiveTypeName() == PrimitiveTypeName.BINARY
          && type.getLogicalTypeAnnotation() == null) {
        columns.put(path[0], new BinaryColumn(column, groups));
      }
    }
    return columns;
  }

  public String name() {
    return name;
  }

  public boolean isStruct() {
    return struct;
  }

  /** Whether the footer says that every value is null. */
  public boolean isEmpty() {
    return chunks.stream().allMatch(chunk -> chunk.nulls() == chunk.rows());
  }

  /** The mean size of a value, in the row group where it is largest. */
  public long meanValueBytes() {
    return chunks.stream().mapToLong(Chunk::meanValueBytes).max().orElse(0);
  }

  Chunk chunk(int group) {
    return chunks.get(group);
  }

  /** The chunk that has a row, counted from 0. */
  Optional<Chunk> chunkOfRow(long row) {
    return chunks.stream()
        .filter(chunk -> row >= chunk.firstRow() && row - chunk.firstRow() < chunk.rows())
        .findFirst();
  }
}
