package io.stemline.core.parquet;

import io.stemline.core.serialization.FormatVersion;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.HadoopReadOptions;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.convert.GroupRecordConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.apache.parquet.io.ColumnIOFactory;
import org.apache.parquet.io.RecordReader;
import org.apache.parquet.schema.MessageType;
import org.jspecify.annotations.Nullable;

/** Reads one Parquet file of a table, matching its columns by name. */
final class TableReader<T> implements Closeable {
  private final Table<T> table;
  private final Location file;
  private final ParquetFileReader parquet;
  private final List<Column> columns;
  private final MessageType schema;
  private @Nullable RecordReader<Group> rowGroup;
  private long rowsLeftInGroup;

  TableReader(Table<T> table, Storage storage, Location file) throws IOException {
    this.table = table;
    this.file = file;
    long bytes;
    try (SeekableByteChannel channel = storage.open(file)) {
      bytes = channel.size();
    }
    try {
      parquet =
          ParquetFileReader.open(
              new StoredInput(storage, file, bytes),
              HadoopReadOptions.builder(new Configuration(false))
                  .usePageChecksumVerification(true)
                  .build());
    } catch (RuntimeException e) {
      throw unreadable(table, file, "it is not a whole Parquet file", e);
    }
    MessageType stored = parquet.getFileMetaData().getSchema();
    columns = table.columns().stream().filter(c -> stored.containsField(c.name())).toList();
    schema =
        new MessageType(
            stored.getName(), columns.stream().map(c -> stored.getType(c.name())).toList());
    try {
      check(table, file, parquet.getFileMetaData());
      parquet.setRequestedSchema(schema);
    } catch (IOException | RuntimeException e) {
      parquet.close();
      throw e;
    }
  }

  /** A file that another tool rewrote has no version, and is judged by its columns alone. */
  private static void check(Table<?> table, Location file, FileMetaData footer) throws IOException {
    String version = footer.getKeyValueMetaData().getOrDefault(Table.VERSION_KEY, "1");
    if (!version.matches("[0-9]{1,9}")) {
      throw unreadable(table, file, "its format version is not a number", null);
    }
    FormatVersion.requireKnown(Integer.parseInt(version), Table.VERSION, file);
    for (Column column : table.columns()) {
      if (!column.nullable() && !footer.getSchema().containsField(column.name())) {
        throw unreadable(table, file, "it has no column " + column.name(), null);
      }
    }
  }

  /** The next row, or null after the last. */
  @Nullable T next() throws IOException {
    try {
      while (rowGroup == null || rowsLeftInGroup == 0) {
        PageReadStore pages = parquet.readNextRowGroup();
        if (pages == null) {
          return null;
        }
        rowsLeftInGroup = pages.getRowCount();
        rowGroup =
            new ColumnIOFactory()
                .getColumnIO(schema)
                .getRecordReader(pages, new GroupRecordConverter(schema));
      }
      rowsLeftInGroup--;
      return toRow(rowGroup.read());
    } catch (RuntimeException e) {
      throw unreadable(table, file, "it is damaged, or holds a value of the wrong type", e);
    }
  }

  private T toRow(Group stored) throws IOException {
    Map<String, Object> values = new HashMap<>();
    for (Column column : columns) {
      if (stored.getFieldRepetitionCount(column.name()) > 0) {
        values.put(column.name(), column.type().read(stored, column.name()));
      } else if (!column.nullable()) {
        throw unreadable(table, file, "a row has no " + column.name(), null);
      }
    }
    return Json.MAPPER.convertValue(values, table.rowType());
  }

  private static IOException unreadable(
      Table<?> table, Location file, String why, @Nullable Throwable cause) {
    return new IOException(
        "%s cannot be read as a %s table: %s. Restore the file, or move it away."
            .formatted(file, table.name(), why),
        cause);
  }

  @Override
  public void close() throws IOException {
    parquet.close();
  }
}
