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
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One example of a dataset: a segment that has been assigned to a split.
 *
 * @param key unique, stable across runs, and without dots
 * @param madeBy the model that produced the stems; null for original recordings
 * @param pack the file that holds the track's encoded segments
 * @param packId changes whenever the pack's content changes
 * @param cut the segment
 * @param sources the stem that each of the track's files went to; null if the pack does not record
 *     it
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
    SegmentIndex.Segment cut,
    @Nullable Map<String, String> sources) {
  private static final int MAX_READABLE_CHARS = 36;

  /** Returns all examples of a track whose segments are stored in {@code folder}. */
  public static Stream<Example> of(
      Recipe recipe, TrackRow track, Location folder, SegmentIndex cuts, Split split) {
    Augment augment = split == Split.TRAIN ? recipe.augment() : null;
    int copies = augment == null ? 1 : augment.copies();
    String name = nameOf(track.trackId());
    Stream.Builder<Example> examples = Stream.builder();
    for (SegmentIndex.Segment cut : cuts.cuts()) {
      for (int copy = 0; copy < copies; copy++) {
        String suffix = copy == 0 ? "" : "-" + copy;
        String key = String.format(Locale.ROOT, "%s-%05d%s", name, cut.number(), suffix);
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
                cut,
                cuts.sources()));
      }
    }
    return examples.build();
  }

  /** Returns a key prefix short enough that every member name fits a tar header's 100 bytes. */
  private static String nameOf(String trackId) {
    String safe = trackId.replaceAll("[^A-Za-z0-9]+", "_");
    return safe.substring(Math.max(0, safe.length() - MAX_READABLE_CHARS))
        + "-"
        + Sha256.of(trackId).substring(0, 12);
  }
}
