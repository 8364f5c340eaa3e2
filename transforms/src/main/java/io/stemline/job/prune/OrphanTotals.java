package io.stemline.job.prune;

import com.fasterxml.jackson.annotation.JsonAutoDetect;
import io.stemline.catalog.CatalogEntry;
import io.stemline.catalog.names.FileNames;
import io.stemline.core.error.ErrorCode;
import io.stemline.core.error.Failure;
import io.stemline.job.RunPolicy;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.TreeSet;

/** Counts of orphans and of gaps in the catalog's listing. They stay small, and can be summed. */
@JsonAutoDetect(fieldVisibility = JsonAutoDetect.Visibility.ANY)
public final class OrphanTotals {
  private static final int EXAMPLES = 5;

  // By model. Tracks that this run added do not count as kept, so they cannot outweigh orphans.
  private final Map<String, Long> kept = new TreeMap<>();
  private final Map<String, Long> found = new TreeMap<>();
  private final Map<String, Long> removed = new TreeMap<>();
  private final TreeSet<String> examples = new TreeSet<>();

  /** Descriptions of a few parts of the catalog that could not be listed. */
  private final TreeSet<String> gaps = new TreeSet<>();

  /**
   * Whether an entry, as the listing produced it, stands for unknown tracks: a folder that could
   * not be listed, a damaged archive or manifest, or a bad row with no usable id.
   */
  public static boolean hidesTracks(CatalogEntry entry) {
    Failure failure = entry.failure();
    if (failure == null) {
      return false;
    }
    if (entry.manifestUri() != null) {
      return failure.code() == ErrorCode.BAD_MANIFEST_ROW && !entry.explicitId();
    }
    // A folder may be named like a media file.
    return !FileNames.isMedia(entry.inputUri()) || failure.cause().startsWith("the folder ");
  }

  /** The totals of an entry that {@link #hidesTracks}. */
  public static OrphanTotals ofGap(CatalogEntry entry) {
    OrphanTotals totals = new OrphanTotals();
    totals.gaps.add(
        Objects.requireNonNullElse(entry.manifestUri(), entry.inputUri())
            + ": "
            + Objects.requireNonNull(entry.failure()).cause());
    return totals;
  }

  public void add(OrphanTotals other) {
    other.kept.forEach(this::addKept);
    other.found.forEach((model, count) -> found.merge(model, count, Long::sum));
    other.removed.forEach((model, count) -> removed.merge(model, count, Long::sum));
    other.examples.forEach(example -> addExample(examples, example));
    other.gaps.forEach(gap -> addExample(gaps, gap));
  }

  /** Why the run must not prune. Empty if it may, or if it was not asked to. */
  public Optional<String> refusal(RunPolicy policy) {
    if (!policy.prunes()) {
      return Optional.empty();
    }
    if (!gaps.isEmpty()) {
      return Optional.of(
          "The listing of the catalog is incomplete (%s). Fix that input, and run the job again."
              .formatted(gaps.first()));
    }
    for (Map.Entry<String, Long> orphans : found.entrySet()) {
      long others = kept.getOrDefault(orphans.getKey(), 0L);
      if (orphans.getValue() > others && policy.pruning() != RunPolicy.Pruning.UNLIMITED) {
        return Optional.of(
            String.format(
                Locale.ROOT,
                "It would remove more than half of the tracks of %s: %,d of %,d. Check that the inputs are the whole catalog. If they are, add --confirm-prune.",
                orphans.getKey(),
                orphans.getValue(),
                orphans.getValue() + others));
      }
    }
    return Optional.empty();
  }

  /** {@code usable} is false if the run left a dataset unchanged, and therefore did not prune. */
  public OrphanReport report(RunPolicy policy, boolean usable) {
    String refusal = refusal(policy).orElse(null);
    if (!gaps.isEmpty()) {
      return new OrphanReport(false, false, 0, 0, Map.of(), List.of(), refusal);
    }
    Map<String, Long> remaining = new TreeMap<>(found);
    remaining.replaceAll((model, count) -> count - removed.getOrDefault(model, 0L));
    remaining.values().removeIf(count -> count == 0);
    return new OrphanReport(
        true,
        policy.prunes() && usable && refusal == null,
        sum(found),
        sum(removed),
        remaining,
        List.copyOf(examples),
        refusal);
  }

  void addKept(String modelId, long count) {
    kept.merge(modelId, count, Long::sum);
  }

  void addOrphan(Orphan orphan) {
    found.merge(orphan.modelId(), 1L, Long::sum);
    addExample(examples, orphan.trackId());
  }

  void addRemoved(String modelId) {
    removed.merge(modelId, 1L, Long::sum);
  }

  private static long sum(Map<String, Long> byModel) {
    return byModel.values().stream().mapToLong(Long::longValue).sum();
  }

  private static void addExample(NavigableSet<String> few, String example) {
    few.add(example);
    if (few.size() > EXAMPLES) {
      few.pollLast();
    }
  }
}
