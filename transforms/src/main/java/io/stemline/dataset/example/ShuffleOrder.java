package io.stemline.dataset.example;

import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.recipe.Split;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;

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

  /** For each split, the numbers that its shards get, in order. */
  private final Map<Split, int[]> numbers = new EnumMap<>(Split.class);

  /**
   * Creates the order.
   *
   * @param counts the number of examples in each {@link #rangeOf range}
   * @param taken the shards that an append-only dataset already has. New shards get the lowest
   *     numbers that are left.
   */
  public ShuffleOrder(Recipe recipe, Map<Integer, Long> counts, Iterable<ShardName> taken) {
    this.recipe = recipe;
    counts.forEach((range, count) -> before[range + 1] = count);
    for (int range = 1; range < before.length; range++) {
      before[range] += before[range - 1];
    }
    Map<Split, BitSet> used = new EnumMap<>(Split.class);
    taken.forEach(
        name -> used.computeIfAbsent(name.split(), unused -> new BitSet()).set(name.number()));
    for (Split split : Split.KEPT) {
      BitSet bits = used.getOrDefault(split, new BitSet());
      numbers.put(
          split,
          IntStream.iterate(bits.nextClearBit(0), last -> bits.nextClearBit(last + 1))
              .limit(shards(split))
              .toArray());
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
   * one example. An append-only dataset fills every shard except the last instead, so that the
   * examples that a killed run did not store fall into the same shards in the next run.
   */
  public void place(int range, List<Example> examples, BiConsumer<Shard, Example> to) {
    Split split = examples.get(0).split();
    List<Split> earlierSplits = Split.KEPT.subList(0, Split.KEPT.indexOf(split));
    long earlier = earlierSplits.stream().mapToLong(this::shards).sum();
    long rank = before[range] - before[firstRange(split)];
    for (Example example : shuffled(recipe, examples)) {
      long position =
          recipe.output().append()
              ? rank / recipe.output().shardExamples()
              : rank * shards(split) / examples(split);
      ShardName name =
          new ShardName(split, Objects.requireNonNull(numbers.get(split))[(int) position]);
      to.accept(new Shard((int) (earlier + position), name.label()), example);
      rank++;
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
