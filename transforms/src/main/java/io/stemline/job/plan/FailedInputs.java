package io.stemline.job.plan;

import io.stemline.catalog.CatalogEntry;
import io.stemline.core.parquet.Status;
import io.stemline.core.parquet.Table;
import io.stemline.core.parquet.TrackRow;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.Task;
import io.stemline.job.output.OutputLayout;
import java.io.IOException;
import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The inputs that failed in a run, stored as sorted hashes. An input matches by its id and URI, or
 * by its manifest line, so that a corrected row is retried too. If a folder could not be listed,
 * all files below it match. If a manifest could not be read to its end, all of its rows match.
 */
public final class FailedInputs implements Serializable {
  private static final long serialVersionUID = 1L;

  private final long[] hashes;

  private FailedInputs(long[] hashes) {
    this.hashes = hashes;
  }

  /** Reads a finished run's tracks table. */
  public static FailedInputs of(Storage storage, OutputLayout output, String runId)
      throws IOException {
    LongStream.Builder hashes = LongStream.builder();
    for (StoredFile part : storage.files(output.table(Table.TRACKS.name(), runId))) {
      if (part.location().name().endsWith(".parquet")) {
        Table.readTracks(storage, part.location(), row -> addIfFailed(row, hashes));
      }
    }
    return new FailedInputs(hashes.build().sorted().toArray());
  }

  private static void addIfFailed(TrackRow row, LongStream.Builder hashes) {
    if (row.status() == Status.FAILED) {
      keys(row.modelId(), row.trackId(), row.inputUri(), row.manifestUri(), row.manifestLine())
          .forEach(hashes);
      if (row.manifestUri() == null || row.inputUri().equals(row.manifestUri())) {
        hashes.add(keyOfAllIn(row.modelId(), row.inputUri()));
      }
    }
  }

  public boolean has(Task task) {
    CatalogEntry entry = task.entry();
    return has(
        task.modelId(),
        task.trackId(),
        entry.inputUri(),
        entry.manifestUri(),
        entry.manifestLine());
  }

  public boolean has(TrackRow row) {
    return has(row.modelId(), row.trackId(), row.inputUri(), row.manifestUri(), row.manifestLine());
  }

  private boolean has(
      String modelId,
      String trackId,
      String inputUri,
      @Nullable String manifestUri,
      @Nullable Long line) {
    return hasAny(keys(modelId, trackId, inputUri, manifestUri, line))
        || isInFailedSource(modelId, inputUri, manifestUri);
  }

  private boolean isInFailedSource(String modelId, String inputUri, @Nullable String manifestUri) {
    Stream<String> sources =
        manifestUri != null
            ? Stream.of(manifestUri)
            : IntStream.range(0, inputUri.length())
                .filter(at -> inputUri.charAt(at) == '/')
                .mapToObj(at -> inputUri.substring(0, at));
    return hasAny(sources.mapToLong(source -> keyOfAllIn(modelId, source)));
  }

  private static long keyOfAllIn(String modelId, String source) {
    return Sha256.asLong(modelId + '\0' + source);
  }

  private boolean hasAny(LongStream keys) {
    return keys.anyMatch(key -> Arrays.binarySearch(hashes, key) >= 0);
  }

  private static LongStream keys(
      String modelId,
      String trackId,
      String inputUri,
      @Nullable String manifestUri,
      @Nullable Long line) {
    long byName = Sha256.asLong(modelId + '\0' + trackId + '\0' + inputUri);
    return manifestUri == null
        ? LongStream.of(byName)
        : LongStream.of(byName, Sha256.asLong(modelId + '\0' + line + "\0" + manifestUri));
  }
}
