package io.stemline.catalog.formats;

import com.fasterxml.jackson.databind.JsonNode;
import io.stemline.catalog.manifest.Columns;
import io.stemline.catalog.manifest.ManifestPaths;
import io.stemline.catalog.names.FileNames;
import io.stemline.catalog.names.Utf8;
import io.stemline.catalog.names.Whitespace;
import io.stemline.core.parquet.BinaryColumn;
import io.stemline.core.parquet.EmbeddedFiles;
import io.stemline.core.parquet.ParquetValues;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import java.io.IOException;
import java.nio.channels.Channels;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongPredicate;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The inputs and references that are embedded in one row group of a Parquet manifest. */
final class EmbeddedColumns {
  private static final int MAX_MEAN_PATH_BYTES = 1024;
  private static final int MAX_NAME_BYTES = 160;
  private static final int SAMPLE_ROWS = 100;

  private final StoredFile table;
  private final int group;
  private final Map<Integer, Source> sources = new HashMap<>();

  private record Source(BinaryColumn column, LongPredicate hasValue) {}

  /** {@code embedded} is the result of {@link #detect}. */
  EmbeddedColumns(
      StoredFile table,
      ParquetValues parquet,
      Columns columns,
      Set<String> embedded,
      int group,
      Storage storage)
      throws IOException {
    this.table = table;
    this.group = group;
    for (int index :
        Stream.concat(Stream.of(columns.uri()), columns.references().values().stream()).toList()) {
      BinaryColumn column =
          index < 0 ? null : parquet.binaryColumns().get(parquet.columns().get(index));
      if (column != null && embedded.contains(column.name())) {
        sources.put(
            index, new Source(column, EmbeddedFiles.rowsWithValues(table, column, group, storage)));
      }
    }
  }

  /**
   * The names of the columns that hold files. It is empty unless one of them is an input or a
   * reference, as {@code isInput} tells.
   */
  static Set<String> detect(ParquetValues parquet, Predicate<String> isInput) throws IOException {
    Set<String> embedded =
        parquet.binaryColumns().values().stream()
            .filter(column -> !column.isEmpty())
            .filter(column -> column.isStruct() || column.meanValueBytes() > MAX_MEAN_PATH_BYTES)
            .map(BinaryColumn::name)
            .collect(Collectors.toSet());
    parquet.skipBytesOf(embedded);
    // Some writers do not mark their text as text, so short values may be paths.
    for (BinaryColumn column : parquet.binaryColumns().values()) {
      String name = column.name();
      if (isInput.test(name)
          && !column.isEmpty()
          && !embedded.contains(name)
          && startsWithBinary(parquet, parquet.columns().indexOf(name))) {
        embedded.add(name);
      }
    }
    return embedded.stream().anyMatch(isInput) ? Set.copyOf(embedded) : Set.of();
  }

  private static boolean startsWithBinary(ParquetValues parquet, int column) throws IOException {
    List<JsonNode> sample = new ArrayList<>();
    for (int group = 0; group < parquet.groupRows().size() && sample.isEmpty(); group++) {
      parquet.read(group, SAMPLE_ROWS, values -> sample.add(values.get(column)));
      sample.removeIf(value -> value.isNull() || (value.isTextual() && value.asText().isEmpty()));
    }
    return !sample.isEmpty()
        && sample.stream().allMatch(value -> value.isObject() || value.asText().contains("\0"));
  }

  /**
   * A sample row in which the embedded columns look like audio. Data sets often keep the original
   * path in a column such as {@code file}, and the embedded audio takes precedence over it.
   */
  static List<String> asSample(List<String> names, List<String> cells, Set<String> embedded) {
    boolean hasInput = embedded.stream().anyMatch(Columns::hasUriColumn);
    return IntStream.range(0, names.size())
        .mapToObj(
            i -> {
              if (embedded.contains(names.get(i))) {
                return "embedded.wav";
              }
              return hasInput && Columns.hasUriColumn(names.get(i)) ? "" : cells.get(i);
            })
        .toList();
  }

  /** The files in a row, by column. {@code row} counts from 0, and the cells have their paths. */
  Map<Integer, StoredFile> files(long row, List<String> cells) {
    Map<Integer, StoredFile> files = new HashMap<>();
    sources.forEach(
        (index, source) -> {
          if (source.hasValue().test(row)) {
            String name = fileName(cells.get(index));
            files.put(index, EmbeddedFiles.at(table, source.column(), group, row, name));
          }
        });
    return files;
  }

  /**
   * Whether the table's first rows only repeat the files that their paths name. Such a table is
   * read as a list of paths, so that its tracks keep their ids. Only the first row's bytes are
   * compared.
   */
  boolean areCopiesOfFiles(List<List<String>> sample, Location folder, Storage storage) {
    try {
      for (List<String> cells : sample) {
        for (int index : sources.keySet()) {
          if (!ManifestPaths.exists(cells.get(index), folder, storage)) {
            return false;
          }
        }
      }
      Map<Integer, StoredFile> first = sample.isEmpty() ? Map.of() : files(0, sample.get(0));
      for (Map.Entry<Integer, StoredFile> file : first.entrySet()) {
        Location loose = ManifestPaths.locate(sample.get(0).get(file.getKey()), folder);
        if (!Sha256.of(Channels.newInputStream(storage.open(loose)))
            .equals(Sha256.of(Channels.newInputStream(storage.open(file.getValue()))))) {
          return false;
        }
      }
      return !first.isEmpty();
    } catch (IOException e) {
      // The paths may be from another machine, and the embedded files do not need them.
      return false;
    }
  }

  /** The last part of a path from the machine that wrote the table. */
  private static String fileName(String path) {
    String name =
        Whitespace.strip(
            path.substring(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1)
                .replaceAll("[\\p{Cc}\\p{Zl}\\p{Zp}]", "_"));
    String start = FileNames.withoutExtension(name);
    return Whitespace.strip(Utf8.truncate(start, MAX_NAME_BYTES)) + name.substring(start.length());
  }
}
