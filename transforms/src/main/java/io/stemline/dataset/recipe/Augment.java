package io.stemline.dataset.recipe;

import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What is done to the audio of training examples. Plain numbers are probabilities. */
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
  /** A change that is made so often, by an amount from this range. */
  public record Drawn(double probability, List<Double> range) implements Serializable {}
}
