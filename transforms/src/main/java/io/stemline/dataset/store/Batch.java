package io.stemline.dataset.store;

import io.stemline.core.serialization.Sha256;
import io.stemline.dataset.example.Example;
import io.stemline.dataset.example.RemixPlan;
import io.stemline.dataset.recipe.Recipe;
import io.stemline.job.summary.RunTotals;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Examples that are stored together: a shard, or the folders of one track. A path always belongs to
 * a batch of the same name, so that removing an old batch never touches a new one's files.
 *
 * @param folder the name of its one example's folder, if that is not the example's key
 */
public record Batch(String name, List<RemixPlan> blends, @Nullable String folder) {
  /** What an example shares with those whose folders have to be named together with its own. */
  public static String ofFolder(Recipe recipe, Example example) {
    return recipe.segments() == null
        ? nameOf(example, "folder " + lastName(example).toLowerCase(Locale.ROOT))
        : ofTrack(example);
  }

  /**
   * A batch for each track. A whole one's folder has its name, unless another has that name too.
   */
  public static List<Batch> inFolders(Recipe recipe, List<RemixPlan> blends) {
    Example first = blends.get(0).example();
    if (recipe.segments() == null && blends.size() == 1) {
      return List.of(new Batch(ofFolder(recipe, first), blends, lastName(first)));
    }
    return blends.stream()
        .sorted(Comparator.comparing(blend -> blend.example().key()))
        .collect(Collectors.groupingBy(blend -> ofTrack(blend.example())))
        .entrySet()
        .stream()
        .map(track -> new Batch(track.getKey(), track.getValue(), null))
        .toList();
  }

  /** What it adds to a run's counts. */
  public RunTotals tally(Recipe recipe) {
    RunTotals tally = new RunTotals();
    String split = blends.get(0).example().split().label();
    tally.countUnder("examples", split, blends.size());
    tally.countUnder(
        "frames", split, blends.stream().mapToLong(blend -> blend.example().cut().frames()).sum());
    if (recipe.output().layout() == Recipe.Format.SHARDS) {
      tally.countUnder("shards", split, 1);
    }
    return tally;
  }

  /** Where an example goes, from the dataset's root. */
  String placeOf(Recipe recipe, Example example) {
    return recipe.output().layout() == Recipe.Format.SHARDS
        ? "shards/" + name + ".tar"
        : example.split().label() + "/" + Objects.requireNonNullElse(folder, example.key());
  }

  private static String ofTrack(Example example) {
    return nameOf(example, "track " + example.trackId());
  }

  private static String nameOf(Example example, String subject) {
    return example.split().label() + "-" + Sha256.of(subject).substring(0, 24);
  }

  private static String lastName(Example example) {
    return example.trackId().substring(example.trackId().lastIndexOf('/') + 1);
  }
}
