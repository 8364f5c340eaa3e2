package io.stemline.dataset.example;

import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.recipe.Split;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiConsumer;

/**
 * Shuffles all examples and assigns them to shards. Examples are ordered by the hash of their key.
 * The hashes are divided into ranges, and the count of each range gives any example's position
 * without a global sort.
 */
public final class ShuffleOrder {
  private static final int RANGE_BITS = 12;

  /**
   * One shard.
   *
   * @param serial the shard's index among the shards of all splits
   */
  public record Shard(int serial, String name) {}

  private final Recipe recipe;

  /** For each range, the number of examples in all earlier ranges. */
  private final long[] before = new long[(Split.values().length << RANGE_BITS) + 1];

  /** {@code counts} has the number of examples in each {@link #rangeOf range}. */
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
   * Assigns each example of one range to its shard. The shards of a split differ in size by at most
   * one example.
   */
  public void place(int range, List<Example> examples, BiConsumer<Shard, Example> to) {
    Split split = examples.get(0).split();
    List<Split> earlierSplits = Split.KEPT.subList(0, Split.KEPT.indexOf(split));
    long earlier = earlierSplits.stream().mapToLong(this::shards).sum();
    long rank = before[range] - before[firstRange(split)];
    for (Example example : shuffled(recipe, examples)) {
      long number = rank++ * shards(split) / examples(split);
      String name = String.format(Locale.ROOT, "%s-%06d", split.label(), number);
      to.accept(new Shard((int) (earlier + number), name), example);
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
