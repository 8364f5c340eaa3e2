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
 * The split that a track has by itself. It depends on no other track, and so never moves.
 *
 * @param named whether the user named the split, and no hash chose it
 * @param kin keys that it shares with all tracks that must not be in another split
 */
public record SplitAssignment(String trackId, Split split, boolean named, List<String> kin) {
  private static final Comparator<SplitAssignment> BY_RIGHT =
      Comparator.comparing(SplitAssignment::named)
          .thenComparing(SplitAssignment::split)
          .thenComparing(SplitAssignment::trackId, Comparator.reverseOrder());

  /**
   * A track's claim.
   *
   * @param ownKin the keys that its files have given it, the most lasting first
   * @param warnings told where the recipe's way to split does not apply to it
   */
  public static SplitAssignment of(
      Recipe recipe,
      String trackId,
      Location input,
      Map<String, String> labels,
      List<String> ownKin,
      Consumer<String> warnings) {
    Recipe.Splits splits = recipe.splits();
    List<String> path = List.of(trackId.split("/", -1));
    // Without the suffix that it has if another input shares its name.
    String name = path.get(path.size() - 1).replaceFirst("~[0-9a-f]{10}$", "");
    Set<String> kin = new LinkedHashSet<>();
    Optional<String> group = label(labels, splits.groupBy());
    group.ifPresent(value -> kin.add("group " + value));
    if (group.isEmpty() && splits.groupBy() != null) {
      warnings.accept("it has no " + splits.groupBy() + ", and so is in no group");
    }
    Optional.ofNullable(splits.scores().get(name)).ifPresent(score -> kin.add("score " + score));
    kin.addAll(ownKin);
    Optional<Split> named =
        label(labels, splits.column())
            .map(value -> Split.named(value).orElse(Split.OMITTED))
            .or(
                () ->
                    Optional.ofNullable(
                        splits.listed().getOrDefault(trackId, splits.listed().get(name))))
            .or(() -> splits.byFolder() ? byFolder(path, input) : Optional.empty());
    if (named.isEmpty()
        && (splits.column() != null || splits.byFolder() || !splits.listed().isEmpty())) {
      warnings.accept("nothing names its split, so that was chosen by its hash");
    }
    double place = (recipe.hash("split", kin.iterator().next()) >>> 11) * 0x1p-53;
    boolean heldOut = named.equals(Optional.of(Split.TRAIN)) && place >= 1 - splits.holdOut();
    Split split = heldOut ? Split.VALIDATION : named.orElseGet(() -> at(place, splits));
    kin.removeIf(key -> key.startsWith(TrackSources.LIKE_NAMED));
    return new SplitAssignment(trackId, split, named.isPresent(), List.copyOf(kin));
  }

  /**
   * Settles the claims that share one key. Moving a track would break the promise to stay, so those
   * in other splits than the strongest claim's are left out.
   *
   * @param losers gets each such track's id, and the claim that it lost to
   */
  public static void resolve(
      Iterable<SplitAssignment> claims, BiConsumer<String, SplitAssignment> losers) {
    SplitAssignment best = claims.iterator().next();
    for (SplitAssignment claim : claims) {
      best = BY_RIGHT.compare(claim, best) > 0 ? claim : best;
    }
    for (SplitAssignment claim : claims) {
      if (claim.split() != best.split()) {
        losers.accept(claim.trackId(), best);
      }
    }
  }

  private static Optional<String> label(Map<String, String> labels, @Nullable String column) {
    return labels.entrySet().stream()
        .filter(label -> label.getKey().equalsIgnoreCase(column) && !label.getValue().isBlank())
        .map(label -> label.getValue().strip())
        .findFirst();
  }

  /** The id lacks the folder that was named as the input, so the two above the track count too. */
  private static Optional<Split> byFolder(List<String> path, Location input) {
    Stream<String> above = Stream.of(input.parent().name(), input.parent().parent().name());
    return Stream.concat(path.stream().limit(path.size() - 1L), above)
        .flatMap(folder -> Split.named(folder).stream())
        .findFirst();
  }

  /** From both ends, so that changing one share leaves the other split as it is. */
  private static Split at(double place, Recipe.Splits splits) {
    if (place < splits.test()) {
      return Split.TEST;
    }
    return place >= 1 - splits.validation() ? Split.VALIDATION : Split.TRAIN;
  }
}
