package io.stemline.job.plan;

import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.TrackIds;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Location;
import io.stemline.job.ModelRun;
import io.stemline.job.RunPolicy;
import io.stemline.job.output.InputKey;
import io.stemline.job.output.Marker;
import io.stemline.job.output.TrackFolder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Gives track ids to the entries that request the same id. An entry keeps the id of its stored
 * result, which is recognized by location, by content, or by a move of its catalog. No entry
 * without an explicit id takes the id of another input's stems.
 */
final class IdAssignment {
  /** What the output holds. */
  interface Output {
    TrackFolder folder(String trackId) throws IOException;

    /** Searches for the entry's id with any suffix. */
    Collection<String> suffixedIds(CatalogEntry entry, boolean idIsTaken) throws IOException;
  }

  private interface Rule {
    boolean matches(CatalogEntry entry, InputKey holder, @Nullable Marker marker)
        throws IOException;
  }

  /** Bounds the evidence when very many inputs share an id. Their content still identifies them. */
  private static final int MAX_PAIRS = 100;

  private final String id;
  private final ModelRun run;
  private final Output output;
  private final CatalogMoves moves;
  private final List<CatalogEntry> waiting;
  private final Map<String, TrackFolder> unclaimed = new TreeMap<>();
  private final Map<String, CatalogEntry> assigned = new LinkedHashMap<>();

  /** {@code entries} are distinct, and sorted by their right to the id. */
  IdAssignment(
      String id, List<CatalogEntry> entries, ModelRun run, Output output, CatalogMoves moves) {
    this.id = id;
    this.waiting = new ArrayList<>(entries);
    this.run = run;
    this.output = output;
    this.moves = moves;
  }

  /**
   * Assigns the ids whose inputs have not moved, and gives {@code moves} its evidence.
   *
   * @param likelyIds suffixed ids whose folders are already loaded
   * @return the entries whose explicit id belongs to {@link #owner}
   */
  List<CatalogEntry> matchLocations(Collection<String> likelyIds) throws IOException {
    TrackFolder folder = output.folder(id);
    offer(List.of(id));
    claimByLocation();
    // An explicit id always applies. If it now names another input, the old stems are replaced.
    if (!assigned.containsKey(id) && waiting.get(0).explicitId()) {
      assign(id, waiting.get(0));
    }
    List<CatalogEntry> duplicates = waiting.stream().filter(CatalogEntry::explicitId).toList();
    waiting.removeAll(duplicates);
    if (!waiting.isEmpty()) {
      offer(likelyIds);
      claimByLocation();
    }
    if (!waiting.isEmpty()) {
      offer(output.suffixedIds(waiting.get(0), folder.inputKey().isPresent()));
      claimByLocation();
    }
    Marker marker = folder.marker();
    for (Map.Entry<String, CatalogEntry> track : assigned.entrySet()) {
      CatalogEntry entry = track.getValue();
      if (marker == null || entry.explicitId()) {
        continue;
      }
      if (track.getKey().equals(id)) {
        moves.addOwn(entry, marker);
      } else {
        moves.addOther(entry, marker);
      }
    }
    unclaimed.values().stream()
        .limit(MAX_PAIRS / Math.max(1, waiting.size()))
        .map(TrackFolder::marker)
        .filter(Objects::nonNull)
        .forEach(stored -> waiting.forEach(entry -> moves.addPossible(entry, stored)));
    return duplicates;
  }

  /** The entry that has the id without a suffix. */
  CatalogEntry owner() {
    return Objects.requireNonNull(assigned.get(id));
  }

  /** Assigns the remaining ids, and returns the entries by track id. */
  Map<String, CatalogEntry> finish() throws IOException {
    Rule moved = (entry, holder, marker) -> moves.hasMoved(entry, holder.inputUri());
    if (waiting.size() == 1 && unclaimed.size() == 1) {
      // This is the usual case after a move, and it leaves the hashing to the workers.
      claim(moved);
    }
    claimByContent();
    claim(moved);
    // An unfinished commit has no stems to protect, and --prune would remove the others anyway.
    claim(
        (entry, holder, marker) ->
            (marker == null || run.policy().prunes())
                && holder.inputUri().equals(baseHolderUri())
                && (run.policy().pruning() == RunPolicy.Pruning.UNLIMITED
                    || moves.isGone(holder.inputUri())));
    // A model's stems keep their id even if their input has left the catalog. Other output is
    // replaced.
    boolean free = !unclaimed.containsKey(id) || run.operation().engine().isEmpty();
    if (free && !assigned.containsKey(id) && !waiting.isEmpty()) {
      assign(id, waiting.get(0));
    }
    for (CatalogEntry entry : List.copyOf(waiting)) {
      String suffixed = TrackIds.withHashSuffix(entry);
      while (assigned.containsKey(suffixed) || belongsToAnother(suffixed, entry)) {
        suffixed = SuffixedIds.next(suffixed);
      }
      assign(suffixed, entry);
    }
    return assigned;
  }

  private @Nullable String baseHolderUri() {
    return Optional.ofNullable(unclaimed.get(id))
        .flatMap(TrackFolder::inputKey)
        .map(InputKey::inputUri)
        .orElse(null);
  }

  private boolean belongsToAnother(String trackId, CatalogEntry entry) throws IOException {
    return output.folder(trackId).inputKey().filter(key -> !key.equals(keyOf(entry))).isPresent();
  }

  private void offer(Collection<String> trackIds) throws IOException {
    for (String trackId : trackIds) {
      if (!assigned.containsKey(trackId) && !unclaimed.containsKey(trackId)) {
        TrackFolder folder = output.folder(trackId);
        if (folder.inputKey().isPresent()) {
          unclaimed.put(trackId, folder);
        }
      }
    }
  }

  private void claimByLocation() throws IOException {
    // Two sums can have one location. The suffix that each would get tells them apart.
    for (CatalogEntry entry :
        unclaimed.isEmpty() ? List.<CatalogEntry>of() : List.copyOf(waiting)) {
      String suffixed = TrackIds.withHashSuffix(entry);
      if (unclaimed.containsKey(suffixed) && !belongsToAnother(suffixed, entry)) {
        assign(suffixed, entry);
      }
    }
    claim((entry, holder, marker) -> holder.equals(keyOf(entry)));
    claim((entry, holder, marker) -> isSameMultitrack(entry, holder));
  }

  /** An input that cannot be read fails, because a new id for it might prove to be a duplicate. */
  private void claimByContent() throws IOException {
    claim(
        (entry, holder, marker) -> {
          try {
            return marker != null && entry.failure() == null && moves.hasContent(entry, marker);
          } catch (TrackException e) {
            waiting.set(waiting.indexOf(entry), entry.withFailure(e.failure()));
            return false;
          }
        });
  }

  /** Gives each stored id to the first waiting entry that the rule accepts. */
  private void claim(Rule rule) throws IOException {
    for (String trackId : List.copyOf(unclaimed.keySet())) {
      TrackFolder folder = Objects.requireNonNull(unclaimed.get(trackId));
      for (int i = 0; i < waiting.size(); i++) {
        if (rule.matches(waiting.get(i), folder.inputKey().orElseThrow(), folder.marker())) {
          assign(trackId, waiting.get(i));
          break;
        }
      }
    }
  }

  private void assign(String trackId, CatalogEntry entry) {
    assigned.put(trackId, entry);
    unclaimed.remove(trackId);
    waiting.remove(entry);
  }

  private static InputKey keyOf(CatalogEntry entry) {
    return new InputKey(entry.inputUri(), entry.excerpt());
  }

  /**
   * A multitrack's input is its mixture file, or its folder if it has none. It stays the same track
   * when another stem mapping changes which file is the mixture.
   */
  private static boolean isSameMultitrack(CatalogEntry entry, InputKey holder) {
    if (entry.manifestUri() != null || entry.mapping().sources().isEmpty()) {
      return false;
    }
    Location folder = entry.summed() ? entry.input() : entry.input().parent();
    Location earlier = new Location(holder.inputUri());
    return earlier.equals(folder) || earlier.parent().equals(folder);
  }
}
