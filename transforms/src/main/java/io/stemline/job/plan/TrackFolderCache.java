package io.stemline.job.plan;

import io.stemline.core.error.Exceptions;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.ModelRun;
import io.stemline.job.output.IndexedMarker;
import io.stemline.job.output.Marker;
import io.stemline.job.output.TrackFolder;
import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** What the folders of some neighbouring tracks hold, learnt with as few requests as can be. */
public final class TrackFolderCache {
  /** Markers that no index has are read this many at a time, to hide the store's latency. */
  private static final int READERS = 16;

  private final ModelRun run;
  private final Storage storage;
  private final Map<String, TrackFolder> byId = new HashMap<>();

  private TrackFolderCache(ModelRun run, Storage storage) {
    this.run = run;
    this.storage = storage;
  }

  /** Lists the folders of {@code trackIds}, and reads the markers that {@code known} lacks. */
  public static TrackFolderCache load(
      ModelRun run, Storage storage, Set<String> trackIds, Collection<IndexedMarker> known)
      throws IOException, InterruptedException {
    Map<Location, List<StoredFile>> listings =
        Retries.STANDARD.call(
            () -> storage.filesOfAll(trackIds.stream().map(run::folderOf).toList()));
    Map<List<String>, Marker> copies = new HashMap<>();
    known.stream()
        .filter(copy -> copy.modelId().equals(run.modelId()))
        // A newer one is read from its file, and refused there.
        .filter(copy -> copy.marker().formatVersion() <= Marker.FORMAT_VERSION)
        .forEach(copy -> copies.put(List.of(copy.trackId(), copy.version()), copy.marker()));
    TrackFolderCache folders = new TrackFolderCache(run, storage);
    Map<String, Future<TrackFolder>> reading = new HashMap<>();
    ExecutorService readers = Executors.newFixedThreadPool(READERS);
    try {
      for (String id : trackIds) {
        Location folder = run.folderOf(id);
        List<StoredFile> files = listings.getOrDefault(folder, List.of());
        Optional<StoredFile> listed = TrackFolder.markerIn(files);
        Marker copy = listed.map(file -> copies.get(List.of(id, file.version()))).orElse(null);
        if (copy != null) {
          folders.byId.put(id, TrackFolder.marked(folder, files, copy));
        } else if (files.isEmpty()) {
          folders.byId.put(id, TrackFolder.listed(storage, folder, files));
        } else {
          reading.put(
              id,
              readers.submit(
                  () -> Retries.STANDARD.call(() -> TrackFolder.listed(storage, folder, files))));
        }
      }
      for (Map.Entry<String, Future<TrackFolder>> read : reading.entrySet()) {
        folders.byId.put(read.getKey(), read.getValue().get());
      }
      return folders;
    } catch (ExecutionException e) {
      throw Exceptions.ioOrUnchecked(e);
    } finally {
      readers.shutdownNow();
    }
  }

  /** A track's folder. One outside the survey, as that of a new clash is, costs a request. */
  TrackFolder of(String trackId) throws IOException {
    TrackFolder surveyed = byId.get(trackId);
    return surveyed != null
        ? surveyed
        : Retries.STANDARD.call(() -> TrackFolder.inspect(storage, run.folderOf(trackId)));
  }
}
