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
import io.stemline.job.output.TrackPlace;
import java.io.IOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Function;

/** The contents of a range of track folders, loaded with as few storage requests as possible. */
public final class TrackFolderCache {
  /** How many markers outside the index are read in parallel, to hide storage latency. */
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
    Map<List<String>, Marker> copies = new HashMap<>();
    known.stream()
        .filter(copy -> copy.modelId().equals(run.modelId()))
        // A marker in a newer format is read from its file, which reports the version error.
        .filter(copy -> copy.marker().formatVersion() <= Marker.FORMAT_VERSION)
        .forEach(copy -> copies.put(List.of(copy.trackId(), copy.version()), copy.marker()));
    TrackFolderCache folders = new TrackFolderCache(run, storage);
    if (run.operation().engine().isEmpty()) {
      folders.byId.putAll(read(storage, trackIds, run::folderOf, copies));
      return folders;
    }
    Location model = run.operation().folderIn(run.output());
    Map<String, TrackFolder> detached =
        read(storage, trackIds, id -> new TrackPlace(model, id).detachedFolder(), copies);
    // A finished track with a detached marker has nothing in its default folder. Listing that
    // folder on S3 would page through the stems a second time.
    Set<String> others = new HashSet<>(trackIds);
    detached.forEach(
        (id, folder) -> {
          if (folder.marker() != null && !TrackFolder.isPending(folder.files())) {
            others.remove(id);
          }
        });
    Map<String, TrackFolder> beside = read(storage, others, run::folderOf, copies);
    for (Map.Entry<String, TrackFolder> track : detached.entrySet()) {
      TrackPlace place = new TrackPlace(model, track.getKey());
      TrackFolder none = TrackFolder.listed(storage, place.folder(), List.of());
      folders.byId.put(
          track.getKey(),
          TrackFolder.merged(place, beside.getOrDefault(track.getKey(), none), track.getValue()));
    }
    Map<Location, StoredFile> found = folders.lookUpStems();
    folders.byId.replaceAll((id, folder) -> folder.withListed(found));
    return folders;
  }

  /**
   * Looks up the stems that templates have placed. A template such as {@code {stem}/{track}.{ext}}
   * spreads them over several ranges of keys, and the listing skips from one range to the next.
   */
  private Map<Location, StoredFile> lookUpStems() throws IOException {
    List<Location> stems =
        byId.values().stream().flatMap(folder -> folder.unlistedFiles().stream()).toList();
    return Retries.STANDARD.call(() -> storage.statAll(stems));
  }

  private static Map<String, TrackFolder> read(
      Storage storage,
      Set<String> trackIds,
      Function<String, Location> folderOf,
      Map<List<String>, Marker> copies)
      throws IOException, InterruptedException {
    Map<Location, List<StoredFile>> listings =
        Retries.STANDARD.call(() -> storage.filesOfAll(trackIds.stream().map(folderOf).toList()));
    Map<String, TrackFolder> folders = new HashMap<>();
    Map<String, Future<TrackFolder>> reading = new HashMap<>();
    ExecutorService readers = Executors.newFixedThreadPool(READERS);
    try {
      for (String id : trackIds) {
        Location folder = folderOf.apply(id);
        List<StoredFile> files = listings.getOrDefault(folder, List.of());
        Optional<StoredFile> listed = TrackFolder.markerIn(files);
        Marker copy = listed.map(file -> copies.get(List.of(id, file.version()))).orElse(null);
        if (copy != null && !TrackFolder.isPending(files)) {
          folders.put(id, TrackFolder.marked(folder, files, copy));
        } else if (files.isEmpty()) {
          folders.put(id, TrackFolder.listed(storage, folder, files));
        } else {
          Retries.Action<TrackFolder> read = () -> TrackFolder.listed(storage, folder, files);
          reading.put(id, readers.submit(() -> Retries.STANDARD.call(read)));
        }
      }
      for (Map.Entry<String, Future<TrackFolder>> read : reading.entrySet()) {
        folders.put(read.getKey(), read.getValue().get());
      }
      return folders;
    } catch (ExecutionException e) {
      throw Exceptions.ioOrUnchecked(e);
    } finally {
      readers.shutdownNow();
    }
  }

  /**
   * Returns a track's folder. One that was not preloaded, as after a new id collision, costs a
   * request.
   */
  TrackFolder of(String trackId) throws IOException {
    TrackFolder cached = byId.get(trackId);
    return cached != null
        ? cached
        : Retries.STANDARD.call(
            () -> TrackFolder.find(storage, run.operation().folderIn(run.output()), trackId));
  }
}
