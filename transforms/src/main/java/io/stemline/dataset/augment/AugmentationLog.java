package io.stemline.dataset.augment;

import io.stemline.dataset.recipe.Augment;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Random;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** One example's dice, and the record of what they made of it. */
public final class AugmentationLog {
  private final Random random;
  private final List<Map<String, Object>> applied = new ArrayList<>();

  public AugmentationLog(Random random) {
    this.random = random;
  }

  /** In the order in which they were made. Each has its {@code kind}. */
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

  /** Rounded to thousandths before it is used, so that the record is short and exact. */
  OptionalDouble draw(Augment.@Nullable Drawn change) {
    if (change == null || !happens(change.probability())) {
      return OptionalDouble.empty();
    }
    double low = change.range().get(0);
    double high = change.range().get(1);
    double rounded = Math.round(1000 * (low + (high - low) * random.nextDouble())) / 1000.0;
    return OptionalDouble.of(Math.max(low, Math.min(high, rounded)));
  }

  int between(int least, int most) {
    return least + random.nextInt(most - least + 1);
  }

  int within(List<Integer> range) {
    return between(range.get(0), range.get(1));
  }
}
