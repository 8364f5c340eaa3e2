package io.stemline.dataset.recipe;

import java.io.Serializable;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The settings of the spectrograms that are stored with each example. */
public record Features(
    Kind kind,
    int fftSize,
    int hop,
    int mels,
    boolean log,
    boolean stemsToo,
    @Nullable Augmentations augment)
    implements Serializable {
  /** The kind of spectrogram. */
  public enum Kind {
    MAGNITUDE,
    MEL
  }

  /** The spectrogram augmentations for training examples. Each list is an inclusive range. */
  public record Augmentations(
      @Nullable Integer warpTime,
      @Nullable Integer warpFrequency,
      @Nullable List<Integer> shiftTime,
      @Nullable List<Integer> shiftFrequency,
      @Nullable Drop dropTime,
      @Nullable Drop dropFrequency)
      implements Serializable {}

  /** Masks spans along one axis. */
  public record Drop(List<Integer> count, List<Integer> length, Fill fill)
      implements Serializable {}

  /** The values that fill a masked span. The names are SpeechBrain's. */
  public enum Fill {
    ZEROS,
    MEAN,
    RAND,
    CUTCAT,
    SWAP,
    RANDOM_SELECTION
  }

  /** Whether an example may need another's spectrogram. */
  public boolean usesOtherExamples() {
    return augment != null
        && Stream.of(augment.dropTime(), augment.dropFrequency())
            .filter(Objects::nonNull)
            .anyMatch(drop -> drop.fill() == Fill.CUTCAT || drop.fill() == Fill.RANDOM_SELECTION);
  }
}
