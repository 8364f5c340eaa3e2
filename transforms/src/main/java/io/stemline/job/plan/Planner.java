package io.stemline.job.plan;

import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.TrackIds;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.Failure;
import io.stemline.core.error.OutageDetector;
import io.stemline.core.error.TrackException;
import io.stemline.core.storage.Location;
import io.stemline.core.storage.Retries;
import io.stemline.core.storage.Storage;
import io.stemline.core.storage.StoredFile;
import io.stemline.job.ModelRun;
import io.stemline.job.ResumeDecision;
import io.stemline.job.Task;
import io.stemline.job.TrackResult;
import io.stemline.job.output.IndexedMarker;
import io.stemline.job.output.InputKey;
import io.stemline.job.output.TrackFolder;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Gives each catalog entry a unique track id, and compares it with the existing output. */
public final class Planner {
  /**
   * Receives the plan. Each input goes to {@code toDo} if it needs work, and to {@code settled} if
   * it is already done or has failed.
   *
   * @param others receives the indexed markers of tracks that are not in this catalog
   */
  public record Sink(
      Consumer<Task> toDo,
      BiConsumer<CatalogEntry, TrackResult> settled,
      Consumer<IndexedMarker> others) {}

  private static final Comparator<CatalogEntry> BY_PRIORITY =
      Comparator.comparing((CatalogEntry entry) -> !entry.explicitId())
          .thenComparing(entry -> entry.explicitId() ? "" : entry.inputUri())
          .thenComparing(entry -> Objects.toString(entry.manifestUri(), ""))
          .thenComparing(entry -> Objects.requireNonNullElse(entry.manifestLine(), 0L));

  private final ModelRun run;
  private final Storage storage;
  private final TrackFolderCache folders;
  private final Sink sink;
  private final OutageDetector outage = new OutageDetector();
  private final Set<String> plannedIds = new HashSet<>();

  private Planner(ModelRun run, Storage storage, TrackFolderCache folders, Sink sink) {
    this.run = run;
    this.storage = storage;
    this.folders = folders;
    this.sink = sink;
  }

  /**
   * Plans a range of ids.
   *
   * @param entries all entries that request those ids, each with its file or a failure
   * @param known the markers that the index has for those ids
   */
  public static void plan(
      List<ModelRun> models,
      Storage storage,
      List<CatalogEntry> entries,
      List<IndexedMarker> known,
      Sink sink)
      throws IOException, InterruptedException {
    Map<String, List<CatalogEntry>> byId =
        entries.stream()
            .collect(Collectors.groupingBy(CatalogEntry::id, TreeMap::new, Collectors.toList()));
    Set<String> likelyIds = new HashSet<>(byId.keySet());
    known.stream()
        .filter(indexed -> byId.containsKey(indexed.askedId()))
        .forEach(indexed -> likelyIds.add(indexed.trackId()));
    byId.values().stream()
        .filter(collision -> collision.size() > 1)
        .flatMap(List::stream)
        .filter(entry -> !entry.explicitId())
        .forEach(entry -> likelyIds.add(TrackIds.withHashSuffix(entry)));
    List<Planner> planners = new ArrayList<>();
    for (ModelRun run : models) {
      planners.add(
          new Planner(run, storage, TrackFolderCache.load(run, storage, likelyIds, known), sink));
    }
    for (Map.Entry<String, List<CatalogEntry>> sameId : byId.entrySet()) {
      // A model with no output for this id follows the other models, so that all use the same id.
      InputKey previousOwner = null;
      for (int i = 0; i < planners.size() && previousOwner == null; i++) {
        previousOwner = planners.get(i).folders.of(sameId.getKey()).inputKey().orElse(null);
      }
      for (Planner planner : planners) {
        planner.assignIds(sameId.getKey(), sameId.getValue(), previousOwner);
      }
    }
    known.stream()
        .filter(indexed -> planners.stream().noneMatch(planner -> planner.hasPlanned(indexed)))
        .forEach(sink.others());
  }

  private boolean hasPlanned(IndexedMarker indexed) {
    return indexed.modelId().equals(run.modelId()) && plannedIds.contains(indexed.trackId());
  }

  private void assignIds(String id, List<CatalogEntry> entries, @Nullable InputKey previousOwner)
      throws IOException {
    List<CatalogEntry> candidates = new ArrayList<>();
    for (CatalogEntry entry : entries) {
      Failure failure = entry.failure();
      if (failure != null && failure.code() == ErrorCode.BAD_MANIFEST_ROW) {
        fail(id, entry, failure);
      } else {
        candidates.add(entry);
      }
    }
    if (candidates.isEmpty()) {
      return;
    }
    candidates = deduplicate(candidates);
    TrackFolder folder = folders.of(id);
    // A model's stems keep their id even if their input has left the catalog. Other output is
    // replaced.
    CatalogEntry fallback = run.operation().engine().isPresent() ? null : candidates.get(0);
    CatalogEntry idOwner =
        idOwner(candidates, folder.inputKey().orElse(previousOwner)).orElse(fallback);
    for (CatalogEntry entry : candidates) {
      if (entry.equals(idOwner)) {
        planTrack(id, entry, folder);
      } else if (entry.explicitId()) {
        String holder = describe(Objects.requireNonNull(idOwner));
        String cause = "its id " + id + " belongs to " + holder;
        fail(id, entry, new Failure(ErrorCode.DUPLICATE_ID, cause));
      } else {
        String suffixed = TrackIds.withHashSuffix(entry);
        planTrack(suffixed, entry, folders.of(suffixed));
      }
    }
  }

  /** The entry that gets the id; empty if an input outside this catalog keeps it. */
  private static Optional<CatalogEntry> idOwner(
      List<CatalogEntry> sorted, @Nullable InputKey holder) {
    if (holder == null) {
      return Optional.of(sorted.get(0));
    }
    // An explicit id always applies. If it now names another input, the old stems are replaced.
    return sorted.stream()
        .filter(entry -> holder.equals(new InputKey(entry.inputUri(), entry.excerpt())))
        .findFirst()
        .or(() -> sorted.stream().filter(entry -> isSameMultitrack(entry, holder)).findFirst())
        .or(() -> Optional.of(sorted.get(0)).filter(CatalogEntry::explicitId));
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

  /** The same input under the same id is one track, however often it is listed. */
  private static List<CatalogEntry> deduplicate(List<CatalogEntry> entries) {
    Map<List<Object>, List<CatalogEntry>> byInput = new LinkedHashMap<>();
    for (CatalogEntry entry : entries.stream().sorted(BY_PRIORITY).toList()) {
      byInput
          .computeIfAbsent(
              List.of(entry.inputUri(), entry.excerpt(), entry.summedFiles()),
              unused -> new ArrayList<>())
          .add(entry);
    }
    List<CatalogEntry> distinct = new ArrayList<>();
    for (List<CatalogEntry> same : byInput.values()) {
      // Prefer a manifest row, because a file that was found in a folder has no labels.
      CatalogEntry kept =
          same.stream()
              .filter(entry -> entry.manifestUri() != null)
              .findFirst()
              .orElse(same.get(0));
      if (same.size() > 1) {
        CatalogEntry duplicate = same.get(kept.equals(same.get(0)) ? 1 : 0);
        kept =
            kept.withWarning(
                "listed %d times and separated once; it is also %s"
                    .formatted(same.size(), describe(duplicate)));
      }
      distinct.add(kept);
    }
    return distinct;
  }

  private void planTrack(String id, CatalogEntry entry, TrackFolder folder) {
    StoredFile file = entry.file();
    if (entry.failure() != null || file == null) {
      fail(id, entry, Objects.requireNonNull(entry.failure()));
      return;
    }
    StoredFile input;
    try {
      input = Retries.STANDARD.call(() -> run.operation().versionedInput(file, entry, id, storage));
    } catch (IOException e) {
      Failure failure = TrackException.fromReadError(e).failure();
      outage.recordInput(entry.inputUri(), failure);
      fail(id, entry, failure);
      return;
    }
    outage.recordInput(entry.inputUri(), null);
    plannedIds.add(id);
    ResumeDecision decision = ResumeDecision.of(run, input, entry, folder);
    if (decision == ResumeDecision.DONE) {
      sink.settled().accept(entry, TrackResult.done(run, id, entry, folder));
    } else {
      double work =
          decision.isOnlyCheck() && decision != ResumeDecision.UNCOMPARED
              ? WorkEstimate.MIN_SECONDS
              : WorkEstimate.seconds(input, entry.excerpt());
      sink.toDo().accept(new Task(run.modelId(), id, entry, input, decision, work));
    }
  }

  private void fail(String id, CatalogEntry entry, Failure failure) {
    sink.settled().accept(entry, TrackResult.failed(run, id, entry, failure, 0, null));
  }

  private static String describe(CatalogEntry entry) {
    return entry.manifestUri() == null
        ? entry.inputUri()
        : "%s on line %d of %s"
            .formatted(entry.inputUri(), entry.manifestLine(), entry.manifestUri());
  }
}
