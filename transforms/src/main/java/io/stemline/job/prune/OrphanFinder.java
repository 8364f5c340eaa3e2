package io.stemline.job.prune;

import io.stemline.catalog.Exclusions;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Storage;
import io.stemline.job.ModelRun;
import io.stemline.job.Run;
import io.stemline.job.output.IndexedMarker;
import io.stemline.job.output.InputKey;
import io.stemline.job.output.Marker;
import io.stemline.job.output.TrackFolder;
import io.stemline.job.output.TrackPlace;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Compares the catalog with the output, for one {@link Sighting#groupKey} at a time. */
public record OrphanFinder(List<ModelRun> models, Exclusions exclusions) implements Serializable {

  /**
   * Receives the findings.
   *
   * @param kept the entries of the marker index that stay, even if the orphans are removed
   */
  public record Sink(Consumer<Orphan> orphans, Consumer<IndexedMarker> kept, OrphanTotals totals) {}

  /**
   * Whether the stored tracks come from a listing of the output. To merely count the orphans on S3,
   * the marker index is enough, and costs no further request.
   */
  public boolean listsOutput() {
    Run run = models.get(0).run();
    return run.policy().prunes() || !run.index().isEnabled();
  }

  public void compare(Iterable<Sighting> group, Storage storage, Sink sink) throws IOException {
    Map<Sighting.Kind, Set<String>> ids = new EnumMap<>(Sighting.Kind.class);
    Map<String, IndexedMarker> indexed = new HashMap<>();
    String modelId = "";
    for (Sighting sighting : group) {
      modelId = sighting.modelId();
      ids.computeIfAbsent(sighting.kind(), unused -> new TreeSet<>()).add(sighting.trackId());
      if (sighting.indexed() != null) {
        indexed.put(sighting.trackId(), sighting.indexed());
      }
    }
    ModelRun model = modelNamed(modelId).orElse(null);
    if (model == null) {
      indexed.values().forEach(sink.kept());
      return;
    }
    Set<String> known = ids.getOrDefault(Sighting.Kind.KNOWN, Set.of());
    Set<String> listed = new HashSet<>(known);
    listed.addAll(ids.getOrDefault(Sighting.Kind.NEW, Set.of()));
    sink.totals().addKept(modelId, known.size());
    for (String id :
        listsOutput() ? ids.getOrDefault(Sighting.Kind.STORED, Set.of()) : indexed.keySet()) {
      if (listed.contains(id) || isAlias(model, id, listed)) {
        continue;
      }
      IndexedMarker copy = indexed.get(id);
      Optional<Orphan> orphan =
          ids.containsKey(Sighting.Kind.FAILED)
              ? Optional.empty()
              : inspect(model, id, copy, storage);
      if (orphan.isPresent()) {
        sink.totals().addOrphan(orphan.get());
        sink.orphans().accept(orphan.get());
      } else {
        sink.totals().addKept(modelId, 1);
        Optional.ofNullable(copy).ifPresent(sink.kept());
      }
    }
  }

  Optional<ModelRun> modelNamed(String modelId) {
    return models.stream().filter(model -> model.modelId().equals(modelId)).findAny();
  }

  /** Empty if the track is excluded, or if the folder is a copy of another track's folder. */
  private Optional<Orphan> inspect(
      ModelRun model, String id, @Nullable IndexedMarker copy, Storage storage) throws IOException {
    Marker marker;
    String input;
    if (copy != null) {
      marker = copy.marker();
      input = marker.inputUri();
    } else {
      TrackFolder folder = OrphanRemover.folderOf(model, id, storage);
      marker = folder.marker();
      input = folder.inputKey().map(InputKey::inputUri).orElse(null);
    }
    boolean stays =
        (marker != null && !marker.track().trackId().equals(id))
            || (input != null && exclusions.covers(new Location(input), id));
    return stays ? Optional.empty() : Optional.of(new Orphan(model.modelId(), id, input, copy));
  }

  /** On a file system that ignores case, the folder "Song" also holds the track "song". */
  private static boolean isAlias(ModelRun model, String id, Set<String> listed) throws IOException {
    if (!model.output().root().isLocal()) {
      return false;
    }
    for (Location root : TrackPlace.markerRoots(model.operation().folderIn(model.output()))) {
      Path stored = root.resolve(id).toPath();
      for (String other : listed) {
        Path folder = root.resolve(other).toPath();
        if (Files.exists(stored) && Files.exists(folder) && Files.isSameFile(stored, folder)) {
          return true;
        }
      }
    }
    return false;
  }
}
