package io.stemline.dataset.segment;

import io.stemline.catalog.names.StemNames;
import io.stemline.dataset.recipe.Recipe;
import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** Applies a recipe's activity, loudness and clipping filters to segments. */
record SegmentFilter(Recipe.Filters filters) {
  /** Returns the name of the first filter that rejects a segment, or empty to keep the segment. */
  Optional<String> rejectedBy(ExampleAudio clip, Loudness levels) throws IOException {
    for (Map.Entry<String, Double> minimum : filters.minActiveShare().entrySet()) {
      if (activity(minimum.getKey(), levels) < minimum.getValue()) {
        return Optional.of("activity");
      }
    }
    double lufs = Objects.requireNonNullElse(levels.lufs(), Double.NEGATIVE_INFINITY);
    if ((filters.minLufs() != null && lufs < filters.minLufs())
        || (filters.maxLufs() != null && lufs > filters.maxLufs())) {
      return Optional.of("loudness");
    }
    Double maxClipped = filters.maxClippedShare();
    return maxClipped != null && clip.clippedFraction() > maxClipped
        ? Optional.of("clipping")
        : Optional.empty();
  }

  /**
   * Falls back to synonyms, because a track that keeps its own stems may name the stem differently.
   */
  private static double activity(String stem, Loudness levels) {
    Map<String, Double> fractions = levels.activeShare();
    String canonical = StemNames.canonicalName(stem);
    return fractions.containsKey(stem)
        ? fractions.get(stem)
        : fractions.entrySet().stream()
            .filter(entry -> StemNames.canonicalName(entry.getKey()).equals(canonical))
            .mapToDouble(Map.Entry::getValue)
            .max()
            .orElse(0);
  }
}
