package io.stemline.core.parquet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.convert.GroupRecordConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.io.ColumnIOFactory;
import org.apache.parquet.io.RecordReader;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;

/** Reads a Parquet file with any schema, one row group at a time, with its values as JSON. */
public final class ParquetValues implements Closeable {
  private final StoredInput input;
  private final ParquetFileReader parquet;
  private final MessageType allColumns;
  private final Map<String, BinaryColumn> binaryColumns;
  private MessageType schema;
  private final List<Long> groupRows;

  /** A file whose footer cannot be used. The message is a clause. */
  public static final class UnreadableException extends IOException {
    private static final long serialVersionUID = 1L;

    UnreadableException(Throwable cause) {
      super("it is truncated, damaged, encrypted or not Parquet", cause);
    }
  }

  private ParquetValues(StoredInput input, ParquetFileReader parquet, Predicate<String> pathOnly) {
    this.input = input;
    this.parquet = parquet;
    MessageType stored = parquet.getFileMetaData().getSchema();
    binaryColumns = BinaryColumn.allOf(stored, parquet.getRowGroups());
    allColumns =
        new MessageType(
            stored.getName(),
            stored.getFields().stream()
                .map(field -> pathOnly.test(field.getName()) ? path(field) : field)
                .toList());
    schema = allColumns;
    parquet.setRequestedSchema(schema);
    groupRows = parquet.getRowGroups().stream().map(BlockMetaData::getRowCount).toList();
  }

  /**
   * Reads the footer.
   *
   * @param pathOnly selects the struct columns of which only the {@code path} field is read,
   *     because the other fields may contain whole recordings
   */
  public static ParquetValues open(Storage storage, StoredFile file, Predicate<String> pathOnly)
      throws IOException {
    StoredInput input = new StoredInput(storage, file.location(), file.bytes());
    ParquetFileReader parquet = null;
    try {
      parquet = input.openReader();
      return new ParquetValues(input, parquet, pathOnly);
    } catch (IOException | RuntimeException e) {
      if (parquet != null) {
        parquet.close();
      }
      input.rethrowStorageError();
      throw new UnreadableException(e);
    }
  }

  public List<String> columns() {
    return allColumns.getFields().stream().map(Type::getName).toList();
  }

  /** The columns that can hold a file in each row, by name. */
  public Map<String, BinaryColumn> binaryColumns() {
    return binaryColumns;
  }

  /**
   * Stops reading the bytes of these {@link #binaryColumns}. A struct keeps its other fields, and
   * any other value becomes null.
   */
  public void skipBytesOf(Set<String> columns) {
    List<Type> fields = new ArrayList<>();
    for (Type field : allColumns.getFields()) {
      if (!columns.contains(field.getName())) {
        fields.add(field);
      } else if (!field.isPrimitive()) {
        List<Type> others =
            field.asGroupType().getFields().stream()
                .filter(inner -> !inner.getName().equals("bytes"))
                .toList();
        if (!others.isEmpty()) {
          fields.add(field.asGroupType().withNewFields(others));
        }
      }
    }
    schema = new MessageType(allColumns.getName(), fields);
    parquet.setRequestedSchema(schema);
  }

  /** The number of rows in each row group. */
  public List<Long> groupRows() {
    return groupRows;
  }

  /**
   * Passes up to {@code maxRows} rows of a row group to {@code rows}. Returns false if the group is
   * damaged.
   */
  public boolean read(int group, long maxRows, Consumer<List<JsonNode>> rows) throws IOException {
    if (!isPlausible(parquet.getRowGroups().get(group))) {
      return false;
    }
    RecordReader<Group> records = null;
    for (long left = Math.min(maxRows, groupRows.get(group)); left > 0; left--) {
      List<JsonNode> values;
      try {
        if (records == null && schema.getFieldCount() > 0) {
          PageReadStore pages = parquet.readRowGroup(group);
          records =
              new ColumnIOFactory(parquet.getFileMetaData().getCreatedBy())
                  .getColumnIO(schema)
                  .getRecordReader(pages, new GroupRecordConverter(schema));
        }
        values = withSkipped(records == null ? List.of() : JsonValues.fields(records.read()));
      } catch (IOException | RuntimeException | OutOfMemoryError e) {
        // Parquet allocates whatever length a damaged page states.
        input.rethrowStorageError();
        return false;
      }
      rows.accept(values);
    }
    return true;
  }

  /** Inserts a null for each column that is not read. */
  private List<JsonNode> withSkipped(List<JsonNode> values) {
    if (values.size() == allColumns.getFieldCount()) {
      return values;
    }
    return columns().stream()
        .map(
            name ->
                schema.containsField(name)
                    ? values.get(schema.getFieldIndex(name))
                    : NullNode.getInstance())
        .toList();
  }

  /**
   * Checks the row count. A wrong count would drop rows, or repeat the last one, without any error.
   */
  private boolean isPlausible(BlockMetaData group) {
    for (ColumnChunkMetaData chunk : group.getColumns()) {
      String[] path = chunk.getPath().toArray();
      boolean flat = allColumns.containsPath(path) && allColumns.getMaxRepetitionLevel(path) == 0;
      if (chunk.getTotalSize() > input.getLength()
          || chunk.getValueCount() < group.getRowCount()
          || (flat && chunk.getValueCount() != group.getRowCount())) {
        return false;
      }
    }
    return group.getRowCount() >= 0;
  }

  private static Type path(Type field) {
    return !field.isPrimitive() && field.asGroupType().containsField("path")
        ? field.asGroupType().withNewFields(field.asGroupType().getType("path"))
        : field;
  }

  @Override
  public void close() throws IOException {
    parquet.close();
  }
}
