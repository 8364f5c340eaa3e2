package io.stemline.dataset.example;

import io.stemline.catalog.names.StemNames;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.recipe.Split;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * An example and its remix sources: other examples of the same split that supply some of its stems.
 *
 * @param lenders the remix sources, by the stem that each replaces. The entry for the mixture is
 *     the source for the spectrogram fill {@code cutcat}.
 */
public record RemixPlan(Example example, Map<String, Example> lenders) {
  private static final int MAX_TRIES = 64;

  /** A remix source's stem must be active for at least this fraction of the time. */
  private static final double MIN_ACTIVE_FRACTION = 0.1;

  /** Shuffles examples of one split, and chooses their remix sources from the same list. */
  public static List<RemixPlan> among(Recipe recipe, List<Example> examples) {
    List<Example> pool = ShuffleOrder.shuffled(recipe, examples);
    return pool.stream()
        .map(example -> new RemixPlan(example, sources(recipe, example, pool)))
        .toList();
  }

  private static Map<String, Example> sources(Recipe recipe, Example example, List<Example> pool) {
    Map<String, Example> sources = new TreeMap<>();
    if (example.split() != Split.TRAIN) {
      return sources;
    }
    Random random = recipe.random("lenders", example.key());
    double remix = recipe.augment() == null ? 0 : recipe.augment().remix();
    List<String> wanted = new ArrayList<>(example.stems());
    wanted.removeIf(stem -> random.nextDouble() >= remix);
    if (recipe.features() != null && recipe.features().usesOtherExamples()) {
      wanted.add(StemNames.MIXTURE);
    }
    for (String name : wanted) {
      Stream.generate(() -> pool.get(random.nextInt(pool.size())))
          .limit(MAX_TRIES)
          .filter(other -> !other.trackId().equals(example.trackId()))
          .filter(
              other ->
                  other.cut().levels().activeShare().getOrDefault(name, 0.0) >= MIN_ACTIVE_FRACTION)
          .findFirst()
          .ifPresent(other -> sources.put(name, other));
    }
    return sources;
  }
}
