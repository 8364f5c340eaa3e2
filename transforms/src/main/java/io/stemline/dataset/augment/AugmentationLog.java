package io.stemline.dataset.augment;

import io.stemline.dataset.recipe.Augment;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Random;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * One example's random generator, and the list of augmentations that were applied to the example.
 */
public final class AugmentationLog {
  private final Random random;
  private final List<Map<String, Object>> applied = new ArrayList<>();

  public AugmentationLog(Random random) {
    this.random = random;
  }

  /** Returns the augmentations in the order of application. Each has a {@code kind} key. */
  public List<Map<String, Object>> applied() {
    return applied;
  }

  public void record(String kind, Map<String, ?> details) {
    Map<String, Object> change = new TreeMap<>(details);
    change.put("kind", kind);
    applied.add(change);
  }

  Random random() {
    return random;
  }

  boolean happens(double probability) {
    return random.nextDouble() < probability;
  }

  /**
   * Draws an amount, or returns empty if the augmentation is not applied. The amount is rounded to
   * three decimals before use, so that the logged value is short and exact.
   */
  OptionalDouble draw(Augment.@Nullable Drawn change) {
    if (change == null || !happens(change.probability())) {
      return OptionalDouble.empty();
    }
    double low = change.range().get(0);
    double high = change.range().get(1);
    double rounded = Math.round(1000 * (low + (high - low) * random.nextDouble())) / 1000.0;
    return OptionalDouble.of(Math.max(low, Math.min(high, rounded)));
  }

  int between(int min, int max) {
    return min + random.nextInt(max - min + 1);
  }

  int within(List<Integer> range) {
    return between(range.get(0), range.get(1));
  }
}
