package io.stemline.dataset.split;

import io.stemline.core.storage.Location;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.dataset.recipe.Split;
import io.stemline.dataset.source.TrackSources;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The split of one track. It does not depend on other tracks, so it stays the same when the catalog
 * grows.
 *
 * @param named whether the user specified the split; false if a hash chose it
 * @param stored whether an append-only dataset already has the track in this split
 * @param groupKeys the group keys. To prevent leakage, tracks that share a key are never in
 *     different splits.
 */
public record SplitAssignment(
    String trackId, Split split, boolean named, boolean stored, List<String> groupKeys) {
  private static final Comparator<SplitAssignment> BY_PRIORITY =
      Comparator.comparing(SplitAssignment::stored)
          .thenComparing(SplitAssignment::named)
          .thenComparing(SplitAssignment::split)
          .thenComparing(SplitAssignment::trackId, Comparator.reverseOrder());

  /**
   * Assigns a track to a split.
   *
   * @param fileKeys the group keys derived from the track's files, most stable first
   * @param storedIn the splits in which an append-only dataset has the track. A hash never moves a
   *     track out of them. There are several only after a run was killed while it moved the track.
   * @param warnings receives a warning if the recipe's split rule does not apply to the track
   */
  public static SplitAssignment of(
      Recipe recipe,
      String trackId,
      Location input,
      Map<String, String> labels,
      List<String> fileKeys,
      Set<Split> storedIn,
      Consumer<String> warnings) {
    Recipe.Splits splits = recipe.splits();
    List<String> path = List.of(trackId.split("/", -1));
    // Remove the hash suffix that makes duplicate names unique.
    String name = path.get(path.size() - 1).replaceFirst("~[0-9a-f]{10}$", "");
    Set<String> groupKeys = new LinkedHashSet<>();
    Optional<String> group = label(labels, splits.groupBy());
    group.ifPresent(value -> groupKeys.add("group " + value));
    if (group.isEmpty() && splits.groupBy() != null) {
      warnings.accept("it has no " + splits.groupBy() + ", and so is in no group");
    }
    Optional.ofNullable(splits.scores().get(name))
        .ifPresent(score -> groupKeys.add("score " + score));
    groupKeys.addAll(fileKeys);
    Split listed = splits.listed().getOrDefault(trackId, splits.listed().get(name));
    Optional<Split> named =
        label(labels, splits.column())
            .map(value -> Split.named(value).orElse(Split.OMITTED))
            .or(() -> Optional.ofNullable(listed))
            .or(() -> splits.byFolder() ? byFolder(path, input) : Optional.empty());
    if (named.isEmpty()
        && (splits.column() != null || splits.byFolder() || !splits.listed().isEmpty())) {
      warnings.accept("no split is specified for the track, so a hash chose the split");
    }
    double position = (recipe.hash("split", groupKeys.iterator().next()) >>> 11) * 0x1p-53;
    boolean heldOut = named.equals(Optional.of(Split.TRAIN)) && position >= 1 - splits.holdOut();
    Split split = heldOut ? Split.VALIDATION : named.orElseGet(() -> splitAt(position, splits));
    if (!storedIn.contains(split)) {
      boolean mayBeHeldOut = named.equals(Optional.of(Split.TRAIN)) && splits.holdOut() > 0;
      split =
          storedIn.stream()
              .filter(old -> named.isEmpty() || (mayBeHeldOut && old != Split.TEST))
              .max(Comparator.naturalOrder())
              .orElse(split);
    }
    groupKeys.removeIf(key -> key.startsWith(TrackSources.NAME_KEY_PREFIX));
    return new SplitAssignment(
        trackId, split, named.isPresent(), storedIn.contains(split), List.copyOf(groupKeys));
  }

  /**
   * Resolves conflicts among tracks that share a group key. The assignment with the highest
   * priority wins. Tracks in other splits are dropped, because a track must never move between
   * splits.
   *
   * @param onDropped receives each dropped track's ID, and the winning assignment
   */
  public static void resolve(
      Iterable<SplitAssignment> assignments, BiConsumer<String, SplitAssignment> onDropped) {
    SplitAssignment best = assignments.iterator().next();
    for (SplitAssignment assignment : assignments) {
      best = BY_PRIORITY.compare(assignment, best) > 0 ? assignment : best;
    }
    for (SplitAssignment assignment : assignments) {
      if (assignment.split() != best.split()) {
        onDropped.accept(assignment.trackId(), best);
      }
    }
  }

  private static Optional<String> label(Map<String, String> labels, @Nullable String column) {
    return labels.entrySet().stream()
        .filter(label -> label.getKey().equalsIgnoreCase(column) && !label.getValue().isBlank())
        .map(label -> label.getValue().strip())
        .findFirst();
  }

  /**
   * Finds a folder named after a split. The track ID omits the input folder, so the track's two
   * parent folders are checked too.
   */
  private static Optional<Split> byFolder(List<String> path, Location input) {
    Stream<String> above = Stream.of(input.parent().name(), input.parent().parent().name());
    return Stream.concat(path.stream().limit(path.size() - 1L), above)
        .flatMap(folder -> Split.named(folder).stream())
        .findFirst();
  }

  /**
   * Maps a position in [0, 1) to a split. Test and validation are at opposite ends, so changing one
   * fraction does not affect the other split.
   */
  private static Split splitAt(double position, Recipe.Splits splits) {
    if (position < splits.test()) {
      return Split.TEST;
    }
    return position >= 1 - splits.validation() ? Split.VALIDATION : Split.TRAIN;
  }
}
