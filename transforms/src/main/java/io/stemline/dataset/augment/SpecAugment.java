package io.stemline.dataset.augment;

import io.stemline.catalog.names.StemNames;
import io.stemline.dataset.feature.Spectrogram;
import io.stemline.dataset.recipe.Features;
import java.util.BitSet;
import java.util.DoubleSummaryStatistics;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * SpeechBrain's augmentations of spectrograms. Warps and shifts move a mixture and its stems alike,
 * and drops hide parts of the mixture alone.
 */
public record SpecAugment(Features.Augmentations wanted, AugmentationLog changes) {
  /**
   * Changes the grids in place.
   *
   * @param grids by name, with the mixture among them
   * @param other another example's mixture, for the fill {@code cutcat}
   */
  public void apply(Map<String, Spectrogram> grids, Supplier<Spectrogram> other) {
    warp(grids, Spectrogram.Axis.TIME, wanted.warpTime());
    warp(grids, Spectrogram.Axis.FREQUENCY, wanted.warpFrequency());
    shift(grids, Spectrogram.Axis.TIME, wanted.shiftTime());
    shift(grids, Spectrogram.Axis.FREQUENCY, wanted.shiftFrequency());
    grids.computeIfPresent(
        StemNames.MIXTURE,
        (name, grid) -> drop(grid, Spectrogram.Axis.TIME, wanted.dropTime(), other));
    grids.computeIfPresent(
        StemNames.MIXTURE,
        (name, grid) -> drop(grid, Spectrogram.Axis.FREQUENCY, wanted.dropFrequency(), other));
  }

  private void warp(
      Map<String, Spectrogram> grids, Spectrogram.Axis axis, @Nullable Integer window) {
    int size = grids.values().iterator().next().size(axis);
    if (window != null && size > 2 * window) {
      int from = changes.between(window, size - window - 1);
      int to = changes.between(from - window + 1, from + window);
      changes.record("warp", Map.of("axis", axis, "from", from, "to", to));
      grids.replaceAll((name, grid) -> grid.warped(axis, from, to));
    }
  }

  private void shift(
      Map<String, Spectrogram> grids, Spectrogram.Axis axis, @Nullable List<Integer> range) {
    if (range != null) {
      int steps = changes.within(range);
      changes.record("shift", Map.of("axis", axis, "steps", steps));
      grids.replaceAll((name, grid) -> grid.rolled(axis, steps));
    }
  }

  private Spectrogram drop(
      Spectrogram grid,
      Spectrogram.Axis axis,
      Features.@Nullable Drop drop,
      Supplier<Spectrogram> other) {
    int count = drop == null ? 0 : changes.within(drop.count());
    if (drop == null || count == 0) {
      return grid;
    }
    List<Integer> lengths =
        Stream.generate(() -> changes.within(drop.length())).limit(count).toList();
    List<Integer> starts =
        Stream.generate(() -> changes.between(0, grid.size(axis) - 1)).limit(count).toList();
    BitSet dropped = new BitSet();
    IntStream.range(0, count)
        .forEach(i -> dropped.set(starts.get(i), starts.get(i) + lengths.get(i)));
    Features.Fill fill = drop.fill();
    if (fill == Features.Fill.RANDOM_SELECTION) {
      List<Features.Fill> others = List.copyOf(EnumSet.complementOf(EnumSet.of(fill)));
      fill = others.get(changes.between(0, others.size() - 1));
    }
    Map<String, Object> details =
        new HashMap<>(Map.of("axis", axis, "starts", starts, "lengths", lengths, "fill", fill));
    Spectrogram.Values values = values(fill, grid, other, details);
    changes.record("drop", details);
    return grid.filled(axis, dropped, values);
  }

  private Spectrogram.Values values(
      Features.Fill fill,
      Spectrogram grid,
      Supplier<Spectrogram> other,
      Map<String, Object> details) {
    DoubleSummaryStatistics all = grid.statistics();
    return switch (fill) {
      case MEAN -> (c, t, k) -> (float) all.getAverage();
      case RAND ->
          (c, t, k) ->
              (float) (all.getMin() + (all.getMax() - all.getMin()) * changes.random().nextFloat());
      case CUTCAT -> other.get()::at;
      case SWAP -> {
        // SpeechBrain rolls in time, whichever axis is dropped.
        int steps = changes.between(1, Math.max(1, grid.size(Spectrogram.Axis.TIME) - 1));
        details.put("steps", steps);
        yield grid.rolled(Spectrogram.Axis.TIME, steps)::at;
      }
      case ZEROS, RANDOM_SELECTION -> (c, t, k) -> 0;
    };
  }
}
