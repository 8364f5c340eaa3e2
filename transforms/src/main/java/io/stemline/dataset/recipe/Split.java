package io.stemline.dataset.recipe;

import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * The splits of a dataset. If one song is assigned to two splits, the split declared later wins.
 */
public enum Split {
  OMITTED,
  TRAIN,
  VALIDATION,
  TEST;

  public static final List<Split> KEPT = List.of(TRAIN, VALIDATION, TEST);

  /** Parses any common name of a split, such as {@code val} or {@code dev}. */
  public static Optional<Split> named(String name) {
    return switch (name.strip().toLowerCase(Locale.ROOT)) {
      case "train", "training" -> Optional.of(TRAIN);
      case "validation", "valid", "val", "dev" -> Optional.of(VALIDATION);
      case "test" -> Optional.of(TEST);
      case "omit", "omitted" -> Optional.of(OMITTED);
      default -> Optional.empty();
    };
  }

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
