package io.stemline.job.summary;

import com.fasterxml.jackson.annotation.JsonAutoDetect;
import io.stemline.catalog.names.Utf8;
import io.stemline.job.summary.RunFile.WarningGroup;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Counts warnings by kind, in bounded space. The result does not depend on the order in which rows
 * and totals are added.
 */
@JsonAutoDetect(fieldVisibility = JsonAutoDetect.Visibility.ANY)
public final class WarningTotals {
  static final int MAX_KINDS = 100;
  static final String OTHER = "other";

  private static final int MAX_EXAMPLE_BYTES = 1000;
  private static final Comparator<WarningGroup> EXAMPLE_ORDER =
      Comparator.comparing(WarningGroup::trackId).thenComparing(WarningGroup::example);

  // A fixed order keeps the counts exact: a kind that was merged into OTHER can never return. The
  // longest kinds go first, because they are the most likely to contain a name.
  private static final Comparator<String> EVICTION_ORDER =
      Comparator.comparing((String kind) -> !kind.equals(OTHER))
          .thenComparingInt(String::length)
          .thenComparing(Comparator.naturalOrder());

  private final Map<String, WarningGroup> groups = new TreeMap<>();

  /** Counts the row once for each kind of warning that it has. */
  public void count(String trackId, List<String> warnings) {
    Set<String> seen = new HashSet<>();
    for (String warning : warnings) {
      String example = Utf8.truncate(warning, MAX_EXAMPLE_BYTES);
      for (String kind : WarningKinds.of(example)) {
        if (seen.add(kind)) {
          add(new WarningGroup(kind, 1, trackId, example));
        }
      }
    }
  }

  void add(WarningTotals other) {
    other.groups.values().forEach(this::add);
  }

  private void add(WarningGroup group) {
    groups.merge(group.kind(), group, WarningTotals::sum);
    while (groups.size() > MAX_KINDS) {
      WarningGroup last = groups.remove(Collections.max(groups.keySet(), EVICTION_ORDER));
      groups.merge(
          OTHER,
          new WarningGroup(OTHER, last.count(), last.trackId(), last.example()),
          WarningTotals::sum);
    }
  }

  public List<WarningGroup> mostFrequentFirst() {
    return groups.values().stream()
        .sorted(Comparator.comparingLong(WarningGroup::count).reversed())
        .toList();
  }

  private static WarningGroup sum(WarningGroup a, WarningGroup b) {
    WarningGroup first = EXAMPLE_ORDER.compare(a, b) <= 0 ? a : b;
    return new WarningGroup(a.kind(), a.count() + b.count(), first.trackId(), first.example());
  }
}
