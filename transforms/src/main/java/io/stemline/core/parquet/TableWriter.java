package io.stemline.core.parquet;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.hadoop.ParquetFileWriter;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.api.WriteSupport;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.io.LocalOutputFile;
import org.apache.parquet.io.api.RecordConsumer;
import org.apache.parquet.schema.MessageType;
import org.jspecify.annotations.Nullable;

/** Writes one Parquet file of a table, holding one row group at a time. Not thread-safe. */
public final class TableWriter<T> implements Closeable {
  private static final long ROW_GROUP_BYTES = 16L << 20;

  private final ParquetWriter<T> parquet;

  TableWriter(Table<T> table, Path file) throws IOException {
    parquet =
        new Builder<>(table, file)
            // Without its defaults, Hadoop parses no XML.
            .withConf(new Configuration(false))
            .withWriteMode(ParquetFileWriter.Mode.OVERWRITE)
            .withRowGroupSize(ROW_GROUP_BYTES)
            .withCompressionCodec(CompressionCodecName.GZIP)
            .withCodecFactory(new PageCodecs())
            .build();
  }

  public void write(T row) throws IOException {
    parquet.write(row);
  }

  @Override
  public void close() throws IOException {
    parquet.close();
  }

  private static final class Builder<T> extends ParquetWriter.Builder<T, Builder<T>> {
    private final Table<T> table;

    Builder(Table<T> table, Path file) {
      super(new NamelessFile(file));
      this.table = table;
    }

    @Override
    protected Builder<T> self() {
      return this;
    }

    @Override
    @SuppressWarnings("deprecation") // Deprecated, and yet abstract.
    protected WriteSupport<T> getWriteSupport(Configuration unused) {
      return new Rows<>(table);
    }
  }

  /**
   * Hides the file name from Parquet, which would parse it as a Hadoop path and reject some valid
   * names.
   */
  private static final class NamelessFile extends LocalOutputFile {
    NamelessFile(Path file) {
      super(file);
    }

    @Override
    public @Nullable String getPath() {
      return null;
    }
  }

  private static final class Rows<T> extends WriteSupport<T> {
    private final Table<T> table;
    private @Nullable RecordConsumer consumer;

    Rows(Table<T> table) {
      this.table = table;
    }

    @Override
    @SuppressWarnings("deprecation") // Deprecated, and yet abstract.
    public WriteContext init(Configuration unused) {
      return new WriteContext(
          new MessageType(table.name(), table.columns().stream().map(Column::declare).toList()),
          Map.of(Table.VERSION_KEY, Integer.toString(Table.VERSION)));
    }

    @Override
    public void prepareForWrite(RecordConsumer consumer) {
      this.consumer = consumer;
    }

    @Override
    public void write(T row) {
      RecordConsumer out = Objects.requireNonNull(consumer);
      out.startMessage();
      for (int i = 0; i < table.columns().size(); i++) {
        Column column = table.columns().get(i);
        Object value = column.valueIn(row);
        if (value != null) {
          column.type().writeField(column.name(), i, value, out);
        }
      }
      out.endMessage();
    }
  }
}
