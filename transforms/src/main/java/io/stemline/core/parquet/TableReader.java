package io.stemline.core.parquet;

import io.stemline.core.serialization.FormatVersion;
import io.stemline.core.serialization.Json;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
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
record TableReader<T>(Table<T> table, Location file) {
  /** Passes each row to {@code rows}. Only one row group is in memory at a time. */
  void read(Storage storage, Consumer<T> rows) throws IOException {
    try (ParquetFileReader parquet = open(storage)) {
      check(parquet.getFileMetaData());
      MessageType stored = parquet.getFileMetaData().getSchema();
      List<Column> columns =
          table.columns().stream().filter(c -> stored.containsField(c.name())).toList();
      MessageType schema =
          new MessageType(
              stored.getName(), columns.stream().map(c -> stored.getType(c.name())).toList());
      parquet.setRequestedSchema(schema);
      Retries.Action<Optional<PageReadStore>> nextGroup =
          () -> Optional.ofNullable(parquet.readNextRowGroup());
      for (var group = decode(nextGroup); group.isPresent(); group = decode(nextGroup)) {
        PageReadStore pages = group.get();
        RecordReader<Group> records =
            decode(
                () ->
                    new ColumnIOFactory()
                        .getColumnIO(schema)
                        .getRecordReader(pages, new GroupRecordConverter(schema)));
        for (long i = 0; i < pages.getRowCount(); i++) {
          rows.accept(decode(() -> toRow(records.read(), columns)));
        }
      }
    }
  }

  private ParquetFileReader open(Storage storage) throws IOException {
    long bytes;
    try (SeekableByteChannel channel = storage.open(file)) {
      bytes = channel.size();
    }
    try {
      return new StoredInput(storage, file, bytes).openReader();
    } catch (RuntimeException e) {
      throw unreadable("it is not a complete Parquet file", e);
    }
  }

  /** A file that another tool rewrote has no version, so only its columns are checked. */
  private void check(FileMetaData footer) throws IOException {
    String version = footer.getKeyValueMetaData().getOrDefault(Table.VERSION_KEY, "1");
    if (!version.matches("[0-9]{1,9}")) {
      throw unreadable("its format version is not a number", null);
    }
    FormatVersion.requireKnown(Integer.parseInt(version), Table.VERSION, file);
    for (Column column : table.columns()) {
      if (!column.nullable() && !footer.getSchema().containsField(column.name())) {
        throw unreadable("it has no column " + column.name(), null);
      }
    }
  }

  /** Runs a step of decoding. Parquet reports damaged data with unchecked exceptions. */
  private <V> V decode(Retries.Action<V> step) throws IOException {
    try {
      return step.run();
    } catch (RuntimeException e) {
      throw unreadable("it is damaged, or contains a value of the wrong type", e);
    }
  }

  private T toRow(Group stored, List<Column> columns) throws IOException {
    Map<String, Object> values = new HashMap<>();
    for (Column column : columns) {
      if (stored.getFieldRepetitionCount(column.name()) > 0) {
        values.put(column.name(), column.type().read(stored, column.name()));
      } else if (!column.nullable()) {
        throw unreadable("a row has no " + column.name(), null);
      }
    }
    return Json.MAPPER.convertValue(values, table.rowType());
  }

  private IOException unreadable(String why, @Nullable Throwable cause) {
    return new IOException(
        "%s cannot be read as a %s table: %s. Restore the file, or move it away."
            .formatted(file, table.name(), why),
        cause);
  }
}
