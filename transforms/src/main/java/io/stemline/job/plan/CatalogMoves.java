package io.stemline.job.plan;

import io.stemline.catalog.CatalogEntry;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.job.input.HashingStorage;
import io.stemline.job.input.InputMatch;
import io.stemline.job.output.InputContent;
import io.stemline.job.output.Marker;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells a catalog that has moved from another catalog with the same ids. A file that has both moved
 * and changed looks like another song, so the tracks around it decide. Their sizes are compared,
 * and a small sample is hashed. The workers then compare every file.
 */
final class CatalogMoves {
  private static final Logger LOG = LoggerFactory.getLogger(CatalogMoves.class);
  private static final int SAMPLE_SIZE = 5;

  /** Two folders that have a file at the same relative path. */
  private record Move(Location from, Location to) {
    static Optional<Move> between(String earlierUri, String uri) {
      Location from = new Location(earlierUri);
      Location to = new Location(uri);
      if (from.equals(to) || !from.name().equals(to.name())) {
        return Optional.empty();
      }
      while (!from.name().isEmpty() && from.name().equals(to.name())) {
        from = from.parent();
        to = to.parent();
      }
      return Optional.of(new Move(from, to));
    }
  }

  private record Pair(CatalogEntry entry, Marker marker) {}

  /** The tracks that are in both folders of a move. */
  private static final class Evidence {
    final List<Pair> sameSize = new ArrayList<>();
    int same;
    int total;
  }

  private final Storage storage;
  private final String runId;
  private final Map<Move, Evidence> evidence = new HashMap<>();
  private final Map<Move, Double> sameFractions = new HashMap<>();

  CatalogMoves(Storage storage, String runId) {
    this.storage = storage;
    this.runId = runId;
  }

  /** Notes a result that may be the entry's. All calls come before the first question. */
  void addPossible(CatalogEntry entry, Marker marker) {
    for (Evidence found : count(entry, marker)) {
      if (InputMatch.isPossible(entry, marker)) {
        found.sameSize.add(new Pair(entry, marker));
      }
    }
  }

  /** Notes the entry's own result, which may have followed a move in an interrupted run. */
  void addOwn(CatalogEntry entry, Marker marker) {
    count(entry, marker).forEach(found -> found.same++);
  }

  /** Notes a result with the entry's id that is known to be another input's. */
  void addOther(CatalogEntry entry, Marker marker) {
    count(entry, marker);
  }

  private List<Evidence> count(CatalogEntry entry, Marker marker) {
    List<String> earlier = new ArrayList<>(List.of(marker.inputUri()));
    InputContent content = marker.content();
    if (content != null && content.movedFrom() != null) {
      earlier.add(content.movedFrom());
    }
    List<Evidence> found =
        earlier.stream()
            .flatMap(uri -> Move.between(uri, entry.inputUri()).stream())
            .map(move -> evidence.computeIfAbsent(move, unused -> new Evidence()))
            .toList();
    found.forEach(tracks -> tracks.total++);
    return found;
  }

  /**
   * Whether the entry is the earlier input in a moved or copied catalog. More than half of the
   * tracks must have kept their content, or half of them if the earlier input is gone.
   */
  boolean hasMoved(CatalogEntry entry, String earlierUri) {
    double same =
        Move.between(earlierUri, entry.inputUri())
            .filter(evidence::containsKey)
            .map(move -> sameFractions.computeIfAbsent(move, this::sameFraction))
            .orElse(0.0);
    return same > 0.5 || (same == 0.5 && isGone(earlierUri));
  }

  private double sameFraction(Move move) {
    Evidence tracks = Objects.requireNonNull(evidence.get(move));
    List<Pair> pairs = tracks.sameSize;
    boolean sizesVary =
        pairs.stream().map(pair -> pair.marker().fingerprint().inputBytes()).distinct().count() > 1;
    int sampled = Math.min(SAMPLE_SIZE, pairs.size());
    int same = 0;
    for (int i = 0; i < sampled; i++) {
      Pair pair = pairs.get(i * pairs.size() / sampled);
      // Without a hash or the earlier file, a series of different sizes identifies the catalog.
      boolean bySize =
          sizesVary && pair.marker().content() == null && isGone(pair.marker().inputUri());
      try {
        same += bySize || hasContent(pair.entry(), pair.marker()) ? 1 : 0;
      } catch (IOException e) {
        LOG.info("Cannot compare {}: {}", pair.entry().inputUri(), e.toString());
      }
    }
    return (tracks.same + (double) same * pairs.size() / Math.max(1, sampled)) / tracks.total;
  }

  /**
   * Whether the entry has the content of the marker's input. It is hashed if its size fits.
   *
   * @throws TrackException if the entry's input cannot be read
   */
  boolean hasContent(CatalogEntry entry, Marker marker) throws IOException {
    HashingStorage hashing = new HashingStorage(storage, runId, List.of());
    return Retries.STANDARD.call(() -> InputMatch.of(entry, marker, hashing, seconds -> {}))
        != InputMatch.DIFFERENT;
  }

  /** Whether nothing is at the location. A location that cannot be looked up may still exist. */
  boolean isGone(String uri) {
    Location location = new Location(uri);
    try {
      return storage.stat(location).isEmpty() && !storage.isFolder(location);
    } catch (IOException e) {
      LOG.info("Cannot look up the earlier input {}: {}", uri, e.toString());
      return false;
    }
  }
}
