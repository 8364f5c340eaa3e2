package io.stemline.dataset.recipe;

import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The audio augmentations for training examples. {@code remix}, {@code channelSwap} and {@code
 * polarity} are probabilities.
 */
public record Augment(
    int copies,
    double remix,
    @Nullable Drawn pitch,
    @Nullable Drawn tempo,
    @Nullable Drawn gain,
    double channelSwap,
    double polarity,
    @Nullable Drawn noise)
    implements Serializable {
  /** An augmentation that is applied with a probability, by a random amount within a range. */
  public record Drawn(double probability, List<Double> range) implements Serializable {}
}
