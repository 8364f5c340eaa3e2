package io.stemline.dataset.example;

import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.recipe.Split;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiConsumer;

/**
 * The shuffled order of all examples, and the shards that it falls into. It is that of their keys'
 * hashes, so the counts in some ranges of hashes tell any example's place without a global sort.
 */
public final class ShuffleOrder {
  private static final int RANGE_BITS = 12;

  /**
   * One shard.
   *
   * @param serial counts the shards of all splits
   */
  public record Shard(int serial, String name) {}

  private final Recipe recipe;

  /** The examples in all earlier ranges. */
  private final long[] before = new long[(Split.values().length << RANGE_BITS) + 1];

  /** From the count of examples in each {@link #rangeOf range}. */
  public ShuffleOrder(Recipe recipe, Map<Integer, Long> counts) {
    this.recipe = recipe;
    counts.forEach((range, count) -> before[range + 1] = count);
    for (int range = 1; range < before.length; range++) {
      before[range] += before[range - 1];
    }
  }

  public static int rangeOf(Recipe recipe, Example example) {
    return firstRange(example.split()) + (int) (hash(recipe, example) >>> (Long.SIZE - RANGE_BITS));
  }

  static List<Example> shuffled(Recipe recipe, List<Example> examples) {
    return examples.stream()
        .map(example -> Map.entry(hash(recipe, example) + Long.MIN_VALUE, example))
        .sorted(
            Map.Entry.<Long, Example>comparingByKey()
                .thenComparing(entry -> entry.getValue().key()))
        .map(Map.Entry::getValue)
        .toList();
  }

  /**
   * Gives each of one range's examples its shard. A split's shards differ by one example at most.
   */
  public void place(int range, List<Example> examples, BiConsumer<Shard, Example> to) {
    Split split = examples.get(0).split();
    long earlier =
        Split.KEPT.stream()
            .filter(other -> other.compareTo(split) < 0)
            .mapToLong(this::shards)
            .sum();
    long rank = before[range] - before[firstRange(split)];
    for (Example example : shuffled(recipe, examples)) {
      long number = rank++ * shards(split) / examples(split);
      to.accept(
          new Shard(
              (int) (earlier + number),
              String.format(Locale.ROOT, "%s-%06d", split.label(), number)),
          example);
    }
  }

  private long examples(Split split) {
    return before[firstRange(split) + (1 << RANGE_BITS)] - before[firstRange(split)];
  }

  private long shards(Split split) {
    int size = recipe.output().shardExamples();
    return (examples(split) + size - 1) / size;
  }

  private static int firstRange(Split split) {
    return Split.KEPT.indexOf(split) << RANGE_BITS;
  }

  private static long hash(Recipe recipe, Example example) {
    return recipe.hash("order", example.key());
  }
}
