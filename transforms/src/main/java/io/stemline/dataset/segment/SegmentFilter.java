package io.stemline.dataset.segment;

import io.stemline.catalog.names.StemNames;
import io.stemline.dataset.recipe.Recipe;
import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** A recipe's filters. */
record SegmentFilter(Recipe.Filters filters) {
  /** The first filter that drops a clip, if any does. */
  Optional<String> fault(ExampleAudio clip, Loudness levels) throws IOException {
    for (Map.Entry<String, Double> least : filters.minActiveShare().entrySet()) {
      if (activity(least.getKey(), levels) < least.getValue()) {
        return Optional.of("activity");
      }
    }
    double lufs = Objects.requireNonNullElse(levels.lufs(), Double.NEGATIVE_INFINITY);
    if ((filters.minLufs() != null && lufs < filters.minLufs())
        || (filters.maxLufs() != null && lufs > filters.maxLufs())) {
      return Optional.of("loudness");
    }
    Double most = filters.maxClippedShare();
    return most != null && clip.clippedShare() > most ? Optional.of("clipping") : Optional.empty();
  }

  /** A track that keeps its own stems may spell the name another way. */
  private static double activity(String stem, Loudness levels) {
    Map<String, Double> shares = levels.activeShare();
    return shares.containsKey(stem)
        ? shares.get(stem)
        : shares.entrySet().stream()
            .filter(
                own -> StemNames.canonicalName(own.getKey()).equals(StemNames.canonicalName(stem)))
            .mapToDouble(Map.Entry::getValue)
            .max()
            .orElse(0);
  }
}
