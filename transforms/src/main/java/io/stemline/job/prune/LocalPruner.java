package io.stemline.job.prune;

import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.Exclusions;
import io.stemline.core.parquet.Status;
import io.stemline.core.parquet.TrackRow;
import io.stemline.core.storage.Storage;
import io.stemline.job.ModelRun;
import io.stemline.job.RunPolicy;
import io.stemline.job.TrackResult;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Counts or prunes the orphans of a small output in this process, without a Beam runner. */
public final class LocalPruner {
  private final OrphanFinder finder;
  private final Storage storage;
  private final Set<Sighting> stored = new HashSet<>();

  private LocalPruner(OrphanFinder finder, Storage storage) {
    this.finder = finder;
    this.storage = storage;
  }

  /** Lists the output. Call this before the run processes its tracks. */
  public static LocalPruner before(List<ModelRun> models, Storage storage) throws IOException {
    return before(models, new Exclusions(List.of()), storage);
  }

  public static LocalPruner before(List<ModelRun> models, Exclusions exclusions, Storage storage)
      throws IOException {
    LocalPruner pruner = new LocalPruner(new OrphanFinder(models, exclusions), storage);
    for (ModelRun model : models) {
      StoredTracks.list(model, storage, pruner.stored::add);
    }
    return pruner;
  }

  /** Finds the orphans, and removes them if the run's policy says so. */
  public OrphanReport finish(List<CatalogEntry> entries, List<TrackResult> results)
      throws IOException {
    OrphanTotals totals = new OrphanTotals();
    entries.stream()
        .filter(OrphanTotals::hidesTracks)
        .map(OrphanTotals::ofGap)
        .forEach(totals::add);
    List<Sighting> all = new ArrayList<>(stored);
    for (TrackResult result : results) {
      TrackRow row = result.track();
      boolean isNew =
          row.status() == Status.OK
              && !stored.contains(
                  new Sighting(Sighting.Kind.STORED, row.modelId(), row.trackId(), null));
      all.addAll(isNew ? List.of(Sighting.ofProcessed(result)) : Sighting.ofSettled(result));
    }
    List<Orphan> orphans = new ArrayList<>();
    for (List<Sighting> group :
        all.stream().collect(Collectors.groupingBy(Sighting::groupKey)).values()) {
      finder.compare(group, storage, new OrphanFinder.Sink(orphans::add, kept -> {}, totals));
    }
    RunPolicy policy = finder.models().get(0).policy();
    if (policy.prunes() && totals.refusal(policy).isEmpty()) {
      totals.add(OrphanRemover.remove(finder, orphans, storage));
    }
    return totals.report(policy, true);
  }
}
