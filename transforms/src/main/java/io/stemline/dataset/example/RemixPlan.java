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
 * An example, and the others of its split that lend it something.
 *
 * @param lenders by the stem that each replaces; under the mixture's name, one for spectrograms
 */
public record RemixPlan(Example example, Map<String, Example> lenders) {
  private static final int TRIES = 64;

  /** A stem is worth borrowing if it sounds for this share of the time. */
  private static final double SOUNDING = 0.1;

  /** Shuffles examples of one split, and finds their lenders among them. */
  public static List<RemixPlan> among(Recipe recipe, List<Example> examples) {
    List<Example> pool = ShuffleOrder.shuffled(recipe, examples);
    return pool.stream()
        .map(example -> new RemixPlan(example, lenders(recipe, example, pool)))
        .toList();
  }

  private static Map<String, Example> lenders(Recipe recipe, Example example, List<Example> pool) {
    Map<String, Example> lenders = new TreeMap<>();
    if (example.split() != Split.TRAIN) {
      return lenders;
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
          .limit(TRIES)
          .filter(other -> !other.trackId().equals(example.trackId()))
          .filter(other -> other.cut().levels().activeShare().getOrDefault(name, 0.0) >= SOUNDING)
          .findFirst()
          .ifPresent(other -> lenders.put(name, other));
    }
    return lenders;
  }
}
