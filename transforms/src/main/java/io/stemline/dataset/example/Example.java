package io.stemline.dataset.example;

import io.stemline.core.parquet.TrackRow;
import io.stemline.core.serialization.Sha256;
import io.stemline.core.storage.Location;
import io.stemline.dataset.recipe.Augment;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.recipe.Split;
import io.stemline.dataset.segment.SegmentIndex;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A cut that has its place in a split.
 *
 * @param key unique, stable, and free of dots
 * @param packId changes whenever the pack does
 */
public record Example(
    String key,
    Split split,
    String trackId,
    String source,
    @Nullable String madeBy,
    Location pack,
    String packId,
    List<String> stems,
    SegmentIndex.Segment cut) {
  private static final int READABLE = 36;

  /** All that a track gives, whose cuts are in {@code folder}. */
  public static Stream<Example> of(
      Recipe recipe, TrackRow track, Location folder, SegmentIndex cuts, Split split) {
    Augment augment = split == Split.TRAIN ? recipe.augment() : null;
    int copies = augment == null ? 1 : augment.copies();
    String name = nameOf(track.trackId());
    Stream.Builder<Example> examples = Stream.builder();
    for (SegmentIndex.Segment cut : cuts.cuts()) {
      for (int copy = 0; copy < copies; copy++) {
        String key =
            String.format(
                Locale.ROOT, "%s-%05d%s", name, cut.number(), copy == 0 ? "" : "-" + copy);
        examples.add(
            new Example(
                key,
                split,
                track.trackId(),
                track.inputUri(),
                cuts.madeBy(),
                folder.resolve(SegmentIndex.PACK_NAME),
                cuts.id(),
                cuts.stems(),
                cut));
      }
    }
    return examples.build();
  }

  /** With the longest name of a stem, it still fits the 100 bytes of a tar header. */
  private static String nameOf(String trackId) {
    String safe = trackId.replaceAll("[^A-Za-z0-9]+", "_");
    return safe.substring(Math.max(0, safe.length() - READABLE))
        + "-"
        + Sha256.of(trackId).substring(0, 12);
  }
}
