package io.stemline.dataset.example;

import io.stemline.dataset.recipe.Split;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The name of a shard, such as {@code train-000012}. */
public record ShardName(Split split, int number) {
  private static final Pattern LABEL = Pattern.compile("(train|validation|test)-([0-9]{6,9})");

  /** Returns empty for the name of a batch that is not a shard. */
  public static Optional<ShardName> parse(String label) {
    Matcher parts = LABEL.matcher(label);
    return parts.matches()
        ? Split.named(parts.group(1))
            .map(split -> new ShardName(split, Integer.parseInt(parts.group(2))))
        : Optional.empty();
  }

  public String label() {
    return String.format(Locale.ROOT, "%s-%06d", split.label(), number);
  }
}
