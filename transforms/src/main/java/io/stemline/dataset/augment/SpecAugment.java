package io.stemline.dataset.augment;

import io.stemline.catalog.names.StemNames;
import io.stemline.dataset.feature.Spectrogram;
import io.stemline.dataset.feature.Spectrogram.Axis;
import io.stemline.dataset.recipe.Features;
import java.util.BitSet;
import java.util.DoubleSummaryStatistics;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * SpeechBrain's spectrogram augmentations. Warps and shifts apply equally to the mixture and its
 * stems. Drops mask only the mixture.
 */
public record SpecAugment(Features.Augmentations settings, AugmentationLog log) {
  /**
   * Replaces the map's spectrograms with augmented ones.
   *
   * @param spectrograms the spectrograms by name, including the mixture's
   * @param other another example's mixture, for the fill {@code cutcat}
   */
  public void apply(Map<String, Spectrogram> spectrograms, Supplier<Spectrogram> other) {
    warp(spectrograms, Axis.TIME, settings.warpTime());
    warp(spectrograms, Axis.FREQUENCY, settings.warpFrequency());
    shift(spectrograms, Axis.TIME, settings.shiftTime());
    shift(spectrograms, Axis.FREQUENCY, settings.shiftFrequency());
    Spectrogram mixture = Objects.requireNonNull(spectrograms.get(StemNames.MIXTURE));
    mixture = drop(mixture, Axis.TIME, settings.dropTime(), other);
    mixture = drop(mixture, Axis.FREQUENCY, settings.dropFrequency(), other);
    spectrograms.put(StemNames.MIXTURE, mixture);
  }

  private void warp(Map<String, Spectrogram> spectrograms, Axis axis, @Nullable Integer window) {
    int size = spectrograms.values().iterator().next().size(axis);
    if (window != null && size > 2 * window) {
      int from = log.between(window, size - window - 1);
      int to = log.between(from - window + 1, from + window);
      log.record("warp", Map.of("axis", axis, "from", from, "to", to));
      spectrograms.replaceAll((name, input) -> input.warped(axis, from, to));
    }
  }

  private void shift(
      Map<String, Spectrogram> spectrograms, Axis axis, @Nullable List<Integer> range) {
    if (range != null) {
      int steps = log.within(range);
      log.record("shift", Map.of("axis", axis, "steps", steps));
      spectrograms.replaceAll((name, input) -> input.rolled(axis, steps));
    }
  }

  private Spectrogram drop(
      Spectrogram input, Axis axis, Features.@Nullable Drop drop, Supplier<Spectrogram> other) {
    int count = drop == null ? 0 : log.within(drop.count());
    if (drop == null || count == 0) {
      return input;
    }
    List<Integer> lengths = Stream.generate(() -> log.within(drop.length())).limit(count).toList();
    List<Integer> starts =
        Stream.generate(() -> log.between(0, input.size(axis) - 1)).limit(count).toList();
    BitSet dropped = new BitSet();
    IntStream.range(0, count)
        .forEach(i -> dropped.set(starts.get(i), starts.get(i) + lengths.get(i)));
    Features.Fill fill = drop.fill();
    if (fill == Features.Fill.RANDOM_SELECTION) {
      List<Features.Fill> others = List.copyOf(EnumSet.complementOf(EnumSet.of(fill)));
      fill = others.get(log.between(0, others.size() - 1));
    }
    Map<String, Object> details =
        new HashMap<>(Map.of("axis", axis, "starts", starts, "lengths", lengths, "fill", fill));
    Spectrogram.Values values = values(fill, input, other, details);
    log.record("drop", details);
    return input.filled(axis, dropped, values);
  }

  private Spectrogram.Values values(
      Features.Fill fill,
      Spectrogram input,
      Supplier<Spectrogram> other,
      Map<String, Object> details) {
    DoubleSummaryStatistics all = input.statistics();
    return switch (fill) {
      case MEAN -> (c, t, k) -> (float) all.getAverage();
      case RAND ->
          (c, t, k) ->
              (float) (all.getMin() + (all.getMax() - all.getMin()) * log.random().nextFloat());
      case CUTCAT -> other.get()::at;
      case SWAP -> {
        // SpeechBrain rolls in time, whichever axis is dropped.
        int steps = log.between(1, Math.max(1, input.size(Axis.TIME) - 1));
        details.put("steps", steps);
        yield input.rolled(Axis.TIME, steps)::at;
      }
      case ZEROS, RANDOM_SELECTION -> (c, t, k) -> 0;
    };
  }
}
