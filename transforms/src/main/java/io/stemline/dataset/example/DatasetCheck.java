package io.stemline.dataset.example;

import io.stemline.dataset.recipe.Recipe;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds out from a dataset's counts, before it is written, whether a model can learn from it. */
public final class DatasetCheck {
  /** The count of the tracks in which each stem has sound. */
  public static final String AUDIBLE_STEMS = "audible_stems";

  private static final Map<String, String> REMEDIES =
      Map.of(
          "length", "Shorten segments.length_s, or set segments.pad_last.",
          "activity", "Lower filters.min_active_share, or check the stems with --dry-run.",
          "loudness", "Widen the range from filters.min_lufs to filters.max_lufs.",
          "clipping", "Raise filters.max_clipped_share.",
          "omitted", "Assign the tracks to train, validation or test in the recipe's splits.");

  private DatasetCheck() {}

  /** Returns each reason why the dataset is unusable, with its remedy. */
  public static List<String> problems(Recipe recipe, Map<String, Map<String, Long>> counts) {
    if (!counts.containsKey("tracks")) {
      return List.of("It has no examples. " + whyEmpty(counts));
    }
    Collection<String> targets =
        recipe.stems() == null
            ? new TreeSet<>(counts.getOrDefault("stems", Map.of()).keySet())
            : recipe.stemNames();
    boolean addsNoise = recipe.augment() != null && recipe.augment().noise() != null;
    return targets.stream()
        .filter(target -> !counts.getOrDefault(AUDIBLE_STEMS, Map.of()).containsKey(target))
        .filter(target -> !(addsNoise && target.equals(recipe.rest())))
        .map(
            target ->
                "The target %s is silent in every example. Check with --dry-run which files go to it. Assign files to it with --stem-map, or %s."
                    .formatted(
                        target,
                        recipe.stems() == null
                            ? "list the stems that you want in the recipe"
                            : "remove it from the recipe"))
        .toList();
  }

  private static String whyEmpty(Map<String, Map<String, Long>> counts) {
    String reasons =
        Stream.of("dropped_segments", "dropped_tracks")
            .flatMap(what -> counts.getOrDefault(what, Map.of()).entrySet().stream())
            .filter(count -> REMEDIES.containsKey(count.getKey()))
            .map(count -> describe(count.getKey(), count.getValue()))
            .collect(Collectors.joining(" "));
    if (!reasons.isEmpty()) {
      return reasons;
    }
    return counts.containsKey("dropped_tracks")
        ? "Every track failed or was left out. Fix the errors and warnings in the tracks table."
        : "The inputs contain no tracks. Check the input paths with --dry-run.";
  }

  private static String describe(String reason, long count) {
    String subject =
        reason.equals("omitted") ? "Tracks without a split" : "Segments dropped for " + reason;
    return "%s: %d. %s".formatted(subject, count, REMEDIES.get(reason));
  }
}
