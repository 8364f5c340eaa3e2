package io.stemline.core.parquet;

import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/**
 * One of the metric tables, or a dataset's index. Its columns are the components of its row's
 * record, so a new component is a new column. A column is never renamed or retyped.
 */
public final class Table<T> {
  public static final String VERSION_KEY = "stemline.format_version";
  public static final int VERSION = 1;

  public static final Table<TrackRow> TRACKS = new Table<>("tracks", TrackRow.class);
  public static final Table<StemRow> STEMS = new Table<>("stems", StemRow.class);

  public static final Table<RemovedRow> REMOVED = new Table<>("removed", RemovedRow.class);
  public static final Table<ExampleRow> INDEX = new Table<>("index", ExampleRow.class);

  private final String name;
  private final Class<T> rowType;
  private final List<Column> columns;

  private Table(String name, Class<T> rowType) {
    this.name = name;
    this.rowType = rowType;
    this.columns = Arrays.stream(rowType.getRecordComponents()).flatMap(Column::of).toList();
  }

  /** The name of the table's folder. */
  public String name() {
    return name;
  }

  public List<String> columnNames() {
    return columns.stream().map(Column::name).toList();
  }

  /** Starts a Parquet file, replacing what is there. It is readable once the writer is closed. */
  public TableWriter<T> create(Path localFile) throws IOException {
    return new TableWriter<>(this, localFile);
  }

  /**
   * Passes each row of a {@code tracks} file to {@code rows}, with one row group in memory at a
   * time. Unknown columns are ignored, and a newer format version stops the job.
   */
  public static void readTracks(Storage storage, Location file, Consumer<TrackRow> rows)
      throws IOException {
    new TableReader<>(TRACKS, file).read(storage, rows);
  }

  /** Passes each row of one file of a dataset's index to {@code rows}. */
  public static void readIndex(Storage storage, Location file, Consumer<ExampleRow> rows)
      throws IOException {
    new TableReader<>(INDEX, file).read(storage, rows);
  }

  Class<T> rowType() {
    return rowType;
  }

  List<Column> columns() {
    return columns;
  }
}
