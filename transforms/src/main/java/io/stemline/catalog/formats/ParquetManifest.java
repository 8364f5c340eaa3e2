package io.stemline.catalog.formats;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.catalog.manifest.Columns;
import io.stemline.catalog.manifest.Manifest;
import io.stemline.catalog.manifest.ManifestPaths;
import io.stemline.catalog.manifest.ManifestRow;
import io.stemline.catalog.manifest.NoRowsException;
import io.stemline.catalog.names.SafeText;
import io.stemline.catalog.settings.ManifestSettings;
import io.stemline.catalog.text.RecordScanner;
import io.stemline.catalog.text.TextRange;
import io.stemline.core.error.UsageException;
import io.stemline.core.parquet.ParquetValues;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * A range of a Parquet manifest's row groups.
 *
 * @param embedded the names of the columns that hold files instead of paths
 * @param endGroup exclusive
 */
record ParquetManifest(
    StoredFile file,
    ManifestSettings settings,
    Columns columns,
    Set<String> embedded,
    int firstGroup,
    int endGroup)
    implements Manifest {
  private static final int SAMPLE_ROWS = 100;
  // The assumed size of a row as text. The compressed size is a poor measure of the work.
  private static final int ROW_BYTES = 100;

  static Manifest inspect(StoredFile file, ManifestSettings settings, Storage storage)
      throws IOException {
    Predicate<String> holdsPaths = name -> Columns.holdsPaths(name, settings);
    try (ParquetValues parquet = ParquetValues.open(storage, file, holdsPaths)) {
      List<String> names = parquet.columns();
      List<List<String>> sample = new ArrayList<>();
      int groups = parquet.groupRows().size();
      if (parquet.groupRows().stream().allMatch(rows -> rows == 0)) {
        throw new NoRowsException(
            file.location(),
            "has the columns " + SafeText.values(names) + " but no rows. Add one per input.");
      }
      Columns.requireMapped(file.location(), settings, names);
      Set<String> embedded = EmbeddedColumns.detect(parquet, holdsPaths);
      parquet.skipBytesOf(embedded);
      // A damaged group is reported when it is read, so the sample is taken from the next one.
      for (int group = 0; group < groups && sample.isEmpty(); group++) {
        parquet.read(
            group, SAMPLE_ROWS, values -> sample.add(CellText.of(names, values, settings)));
      }
      Columns columns =
          Columns.of(
              file.location(),
              settings,
              names,
              sample.stream().map(row -> EmbeddedColumns.asSample(names, row, embedded)).toList(),
              '.');
      boolean loose =
          !embedded.isEmpty()
              && new EmbeddedColumns(file, parquet, columns, embedded, 0, storage)
                  .areCopiesOfFiles(sample, ManifestPaths.base(file.location(), settings), storage);
      return new ParquetManifest(file, settings, columns, loose ? Set.of() : embedded, 0, groups);
    } catch (ParquetValues.UnreadableException e) {
      throw new UsageException(
          "The manifest %s cannot be read: %s. Copy or write it again."
              .formatted(file.location(), e.getMessage()),
          e);
    }
  }

  @Override
  public Location location() {
    return file.location();
  }

  @Override
  public String rowUnit() {
    return "row";
  }

  @Override
  public void split(long partBytes, Storage storage, Consumer<Manifest> parts) throws IOException {
    try (ParquetValues parquet = reopen(storage)) {
      int start = firstGroup;
      long rows = 0;
      for (int group = firstGroup; group < endGroup; group++) {
        rows += parquet.groupRows().get(group);
        if (rows >= partBytes / ROW_BYTES || group == endGroup - 1) {
          parts.accept(new ParquetManifest(file, settings, columns, embedded, start, group + 1));
          start = group + 1;
          rows = 0;
        }
      }
    }
  }

  @Override
  public void read(Storage storage, Rows rows) throws IOException {
    try (ParquetValues parquet = reopen(storage)) {
      long before = parquet.groupRows().stream().limit(firstGroup).mapToLong(Long::longValue).sum();
      for (int group = firstGroup; group < endGroup; group++) {
        long count = parquet.groupRows().get(group);
        AtomicLong next = new AtomicLong(before + 1);
        EmbeddedColumns files =
            new EmbeddedColumns(file, parquet, columns, embedded, group, storage);
        boolean complete =
            parquet.read(
                group,
                count,
                values -> rows.row(columns, row(next.getAndIncrement(), values, files)));
        before += count;
        if (!complete) {
          rows.unreadable(
              "the rows from %s to %s of %s are lost, because their row group is damaged or too large for the memory"
                  .formatted(next.get(), before, location().name()),
              next.get());
        }
      }
    }
  }

  private ManifestRow row(long number, List<JsonNode> values, EmbeddedColumns embeddedFiles) {
    List<String> cells = new ArrayList<>(CellText.of(columns.names(), values, settings));
    Map<Integer, StoredFile> files = embeddedFiles.files(number - 1, cells);
    files.forEach((column, member) -> cells.set(column, member.location().uri()));
    if (cells.stream().mapToLong(String::length).sum() > RecordScanner.MAX_RECORD_BYTES) {
      List<String> starts = cells.stream().map(SafeText::plain).toList();
      return new ManifestRow(number, starts, List.of(), RecordScanner.TOO_LONG);
    }
    ManifestRow row =
        new ManifestRow(number, cells, List.of(), CellText.error(columns, values).orElse(null));
    return row.withFiles(
        files.values().stream().collect(Collectors.toMap(StoredFile::location, member -> member)));
  }

  private ParquetValues reopen(Storage storage) throws IOException {
    if (!storage.stat(location()).map(StoredFile::bytes).equals(Optional.of(file.bytes()))) {
      throw TextRange.changed(location());
    }
    ParquetValues parquet =
        ParquetValues.open(storage, file, name -> Columns.holdsPaths(name, settings));
    parquet.skipBytesOf(embedded);
    return parquet;
  }
}
